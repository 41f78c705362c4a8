"""Printing and voiding invoices."""

from yakkan_core.actions import Progress
from yakkan_core.billing.explanation import yen
from yakkan_core.book import Book
from yakkan_core.documents.views import InvoiceView
from yakkan_core.invoicing.voids import void_invoice
from yakkan_core.ledger.postings import waive_interest
from yakkan_core.messages import text
from yakkan_core.parsing import values
from yakkan_core.printing.file_names import safe_name
from yakkan_core.printing.runs import PrintRun, invoice_pdf, print_invoices
from yakkan_core.refusal import refusal
from yakkan_tui.dialogs.task import Answers, Ask, Task, yes_or_no
from yakkan_tui.money.counter_tasks import agreement_actions
from yakkan_tui.money.posting_tasks import posting_task
from yakkan_tui.money.questions import (
    customer_ask,
    day_ask,
    lines,
    out_ask,
    place_for,
    rehearsing,
    warned,
    will_write,
    written,
)
from yakkan_tui.sections.section import MenuAction, Section


def print_task(book: Book, month: str, customer: str, corrections: bool) -> Task[str]:
    def write(given: Answers, progress: Progress) -> str:
        chosen = (given["month"], given["customer"], None, corrections, given["merged_only"])
        run: PrintRun = print_invoices(book, given["folder"], *chosen, progress)
        if not run.count:
            raise refusal("ui.money.print.nothing")
        counts = {"paper": run.paper, "email": run.email, "void": run.void}
        return lines(
            text("cli.invoices.printed", folder=given["folder"], **counts),
            text("cli.invoices.merged", path=run.merged) if run.merged else "",
            text("cli.invoices.mailing_list", path=run.mailing_list) if run.mailing_list else "",
            *warned(one.reason for one in run.warnings),
        )

    folder = place_for(safe_name("corrections" if corrections else "invoices", month))
    asks = [
        Ask("folder", str, folder, True, text("ui.money.ask.folder"), path="folder"),
        Ask("month", values.month, month),
        customer_ask(customer),
        yes_or_no("merged_only", text("ui.money.ask.merged_only")),
    ]
    return Task(text("ui.money.print"), write, asks, said=str, button="write")


def pdf_task(book: Book, invoice: InvoiceView) -> Task[str]:
    def write(given: Answers, _: Progress) -> str:
        printed = invoice_pdf(book, invoice.id)
        remarks = warned(one.reason for one in printed.warnings)
        return lines(written(given["out"], printed.pdf), *remarks)

    asks = [out_ask(f"{safe_name(invoice.number)}.pdf")]
    return Task(text("ui.money.pdf"), write, asks, lambda got, _: will_write(got["out"]), str)


def _void_task(book: Book, invoice: InvoiceView) -> Task[InvoiceView]:
    facts = {"number": invoice.number, "name": invoice.addressee.name, "total": yen(invoice.total)}
    return rehearsing(
        book,
        f"{text('ui.money.void')}  {invoice.number}",
        lambda given: void_invoice(book, invoice.id, given["reason"], given["date"]),
        [Ask("reason", required=True, label=text("field.why")), day_ask()],
        lambda _: text("ui.money.void.will", **facts),
        text("ui.money.void.hint"),
    )


def _waive_task(book: Book, invoice: InvoiceView) -> Task[int]:
    return rehearsing(
        book,
        f"{text('ui.money.waive')}  {invoice.number}",
        lambda given: waive_interest(book, invoice.id, given["date"], given["reason"]),
        [Ask("reason", required=True, label=text("field.why")), day_ask()],
        lambda credited: text("ui.money.waive.will", number=invoice.number, total=yen(credited)),
    )


def invoice_deeds(section: Section, invoice: InvoiceView) -> list[MenuAction]:
    book, ask = section.book, section.ask
    menu_actions = [MenuAction(text("ui.money.pdf"), lambda: ask(pdf_task(book, invoice)))]
    if invoice.voided_on:
        return menu_actions
    void = MenuAction(text("ui.money.void"), lambda: ask(_void_task(book, invoice)))
    if invoice.kind == "purchase":  # the customer owes nothing on it
        return [*menu_actions, void]
    pay = posting_task(book, "payment", invoice.customer, invoice.number)
    return [
        *menu_actions,
        MenuAction(pay.title, lambda: ask(pay)),
        *agreement_actions(section, invoice.number),
        MenuAction(text("ui.money.waive"), lambda: ask(_waive_task(book, invoice))),
        void,
    ]
