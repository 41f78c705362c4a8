"""The Invoices section: issued documents, corrections and one-off charges."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

from yakkan_core.billing.explanation import yen
from yakkan_core.documents.payment_status import PaymentStatus, payment_statuses
from yakkan_core.documents.purchases import CORRECTIONS, FOR_PURCHASE
from yakkan_core.documents.totals import InvoiceTotals, invoice_totals
from yakkan_core.documents.views import DOCUMENT_KINDS, InvoiceSearch, InvoiceView, list_invoices
from yakkan_core.invoicing.issue import IssueRun
from yakkan_core.messages import text
from yakkan_core.parsing import values
from yakkan_tui.dialogs.task import Answers, Ask, Task
from yakkan_tui.keys import Keys, key
from yakkan_tui.money.calculators import Charges
from yakkan_tui.money.contract_letters import LettersDue
from yakkan_tui.money.corrections import Corrections
from yakkan_tui.money.document import show_document
from yakkan_tui.money.invoice_tasks import invoice_deeds, print_task
from yakkan_tui.money.issuing import ask_to_issue
from yakkan_tui.money.ledgers import TotalledListing, column, kind_name, yen_column
from yakkan_tui.money.mail import Mailbox
from yakkan_tui.money.questions import customer_ask
from yakkan_tui.sections.section import MONTH_KEYS, MenuAction, Section, Workspace
from yakkan_tui.sections.tabbed import Tabbed
from yakkan_tui.widgets.grid import GridColumn
from yakkan_tui.widgets.paged_list import Page
from yakkan_tui.work import in_background

_LIST_KEYS: Keys = [key("f3,p", "print", "print"), key("f4,slash", "narrow", "narrow", show=False)]


def _payer(invoice: InvoiceView) -> str:
    return f"{invoice.addressee.name}  {invoice.account}".strip()


def _number(invoice: InvoiceView) -> str:
    return f"{invoice.number} ✗{kind_name('void')}" if invoice.voided_on else invoice.number


class Documents(TotalledListing[InvoiceView]):
    """Documents of one kind, which the clerk can narrow."""

    EMPTY = "ui.money.empty.documents"

    def __init__(self, workspace: Workspace, name: str, kind: str) -> None:
        super().__init__(workspace, name)
        self._kind = kind
        self._narrowed: dict[str, Any] = {}
        self._totals = InvoiceTotals(0, 0, 0, 0)
        # How many purchases' documents the same filters would find.
        self._bought = 0
        self._paid: dict[str, PaymentStatus] = {}

    def filters(self) -> dict[str, Any]:
        return self._narrowed or {"kind": self._kind}

    def columns(self) -> Sequence[GridColumn[InvoiceView]]:
        return [
            GridColumn("field.invoice", _number),
            column("customer", spare=True),
            GridColumn("field.name", _payer, stretch=True, least=20),
            column("date", "day", spare=True),
            column("due", spare=True),
            yen_column("total"),
            yen_column("tax", spare=True),
            GridColumn("field.invoice_status", self._status),
        ]

    def _status(self, invoice: InvoiceView) -> str:
        if invoice.total < 0 and not invoice.voided_on:  # "paid" would say that we had paid it
            return text("ui.money.invoices.credited")
        return text(f"word.invoice_status.{self._paid[invoice.id].status}")

    def fetch(self, offset: int, limit: int) -> Page[InvoiceView]:
        found = list_invoices(self.book, **self.filters(), limit=limit, offset=offset)
        self._paid |= payment_statuses(self.book, [invoice.id for invoice in found])
        return Page(found, self._totals.documents)

    def reload(self) -> None:
        filters = self.filters()
        month = filters.get("month") and text("word.bill.month", month=filters["month"])
        named = (month, filters.get("customer"), filters.get("number"))
        subject = " ".join(filter(None, (kind_name(filters["kind"]).capitalize(), *named)))

        def add_up(_: object) -> tuple[InvoiceTotals, int]:
            like = FOR_PURCHASE.get(filters["kind"])
            alike: dict[str, Any] = filters | {"kind": like}
            bought = invoice_totals(self.book, **alike).documents if like else 0
            return invoice_totals(self.book, **filters), bought

        def show(totals: InvoiceTotals, bought: int) -> None:
            self._totals, self._bought = totals, bought
            beside = text("ui.money.invoices.bought", count=f"{bought:,}") if bought else ""
            sums = {name: yen(number) for name, number in totals._asdict().items()}
            self.head(subject + beside, text("ui.money.invoices.sums", **sums))
            self.list.reload()

        in_background(self, "sums", add_up, lambda found: show(*found))

    def menu_actions(self) -> Sequence[MenuAction]:
        always = [
            MenuAction(text("ui.money.print"), self.action_print),
            MenuAction(text("ui.money.narrow"), self.action_narrow),
            *self._other_side(),
        ]
        if (invoice := self.chosen) is None:
            return always
        opened = MenuAction(text("ui.money.open"), partial(show_document, self, invoice.id))
        return [opened, *invoice_deeds(self, invoice), *always]

    def _other_side(self) -> list[MenuAction]:
        """From the documents of sales to the like ones of purchases, or back."""
        filters = self.filters()
        for sale, purchase in FOR_PURCHASE.items():
            if filters["kind"] == sale and self._bought:
                show = partial(self.narrow, filters | {"kind": purchase})
                return [MenuAction(text("ui.money.invoices.show_bought"), show)]
            if filters["kind"] == purchase:
                return [MenuAction(text("ui.money.invoices.show_sold"), partial(self.narrow, {}))]
        return []

    async def action_open(self) -> None:
        self.with_chosen(lambda invoice: show_document(self, invoice.id))

    def action_print(self) -> None:
        filters = self.filters()
        month, customer = (filters.get(name) or "" for name in ("month", "customer"))
        self.ask(print_task(self.book, month, customer, filters["kind"] in CORRECTIONS))

    def action_narrow(self) -> None:
        def checked(given: Answers, _: object) -> Answers:
            chosen = dict(given)
            search = InvoiceSearch(*map(chosen.pop, InvoiceSearch._fields))
            invoice_totals(self.book, **chosen, search=search)
            return chosen | {"search": search}

        now, kinds = self.filters(), {kind: kind_name(kind) for kind in DOCUMENT_KINDS}
        asks = [
            customer_ask(now.get("customer") or ""),
            Ask("number", values.code, now.get("number") or "", label=text("field.invoice")),
            Ask("month", values.month, self._narrowed.get("month") or ""),
            Ask("kind", str, now["kind"] or "", True, choices=kinds),
        ]
        since, through, least, most, party = (
            "" if chosen is None else str(chosen) for chosen in now.get("search", InvoiceSearch())
        )
        asks += [
            Ask("party", values.words, party),
            Ask("since", values.day, since, label=text("field.issued_since")),
            Ask("through", values.day, through, label=text("field.issued_through")),
            Ask("least", values.yen, least),
            Ask("most", values.yen, most),
        ]
        hint = text("ui.money.narrow.hint")
        self.ask(
            Task(
                text("ui.money.narrow"), checked, asks, None, None, self.narrow, hint, button="show"
            )
        )

    def narrow(self, given: Answers) -> None:
        self._narrowed = dict(given)
        self.reload()


class CorrectingDocuments(Documents):
    BINDINGS: ClassVar[Keys] = _LIST_KEYS


class MonthInvoices(Documents):
    EMPTY = "ui.money.empty.invoices"
    BINDINGS: ClassVar[Keys] = [key("f2,i", "issue", "issue"), *_LIST_KEYS, *MONTH_KEYS]

    def filters(self) -> dict[str, Any]:
        return self._narrowed or {"kind": "invoice", "month": self.workspace.month}

    def menu_actions(self) -> Sequence[MenuAction]:
        return [MenuAction(text("ui.money.issue"), self.action_issue), *super().menu_actions()]

    def action_month(self, step: int) -> None:
        self._narrowed = {}
        super().action_month(step)

    def action_issue(self) -> None:
        def show(run: IssueRun) -> None:
            self.workspace.month = run.month
            self.narrow({})

        ask_to_issue(self, show)


class Invoices(Tabbed):
    def panes(self) -> Sequence[Section]:
        return [
            MonthInvoices(self.workspace, "issued", "invoice"),
            Corrections(self.workspace, "corrections"),
            CorrectingDocuments(self.workspace, "corrected", "correction"),
            Charges(self.workspace, "charges"),
            LettersDue(self.workspace, "letters"),
            Mailbox(self.workspace, "mail"),
        ]
