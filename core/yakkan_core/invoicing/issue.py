"""Turning a month's drafts into invoices: one for each billing account."""

from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from yakkan_core.actions import Progress, action, no_progress
from yakkan_core.billing.batches import collector_paused
from yakkan_core.billing.drafts import current_drafts, refresh_drafts
from yakkan_core.billing.views import Billed, BillView, HeldView
from yakkan_core.book import Book, today
from yakkan_core.contracts.lookup import customer_named
from yakkan_core.contracts.successions import holders_before_succession
from yakkan_core.documents.billing_accounts import Payer
from yakkan_core.documents.views import InvoiceView
from yakkan_core.documents.writer import DocumentWriter
from yakkan_core.intake.entry import batches
from yakkan_core.invoicing.daily_backup import daily_backup
from yakkan_core.invoicing.gathering import Account, Gatherer, has_left, sites_by_customer, sites_of
from yakkan_core.invoicing.holds import nameless_among
from yakkan_core.invoicing.preview import IssuePreview, preview_of
from yakkan_core.invoicing.statements import freeze_statements, review_debtors
from yakkan_core.invoicing.touched_bills import issuing_current_drafts
from yakkan_core.invoicing.unissued import left_behind
from yakkan_core.messages import Note, note, text
from yakkan_core.parsing import values
from yakkan_core.replica.machines import require_issuer
from yakkan_sqlite.tables.contracts import Contract, Customer
from yakkan_tariffs.months import DAY, month_of, shift

_CUSTOMERS_AT_ONCE = 5000
_MOST_NAMED = 20
# An invoice may be dated the day that it will be posted. Further off, the date is likely a slip.
_AHEAD = DAY * 31


class Deferred(NamedTuple):
    """An account with bills ready, whose invoice waits for its other sites."""

    customer: str
    account: str
    ready: list[str]
    awaited: list[str]


class LateBill(NamedTuple):
    """A bill that was left behind when its month was issued."""

    contract: str
    month: str
    total: int


class _Choices(NamedTuple):
    read_through: date
    release: bool
    extras_alone: bool
    # For each contract that has since passed to a successor, who held it on the invoice's day.
    holders: dict[str, str]


@dataclass(slots=True)
class IssueRun:
    month: str
    dry_run: bool
    invoices: list[InvoiceView] = field(default_factory=list)
    # The statements of power bought.
    purchases: list[InvoiceView] = field(default_factory=list)
    held: list[HeldView] = field(default_factory=list)
    waiting: list[HeldView] = field(default_factory=list)
    deferred: list[Deferred] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    # Contracts that the old system billed for the month.
    billed_before: list[str] = field(default_factory=list)
    # Bills of earlier months that this run invoiced, and those that are still held.
    left_behind: list[LateBill] = field(default_factory=list)
    still_held: list[HeldView] = field(default_factory=list)
    # Only a dry run has one.
    preview: IssuePreview | None = None

    @property
    def total(self) -> int:
        return sum(invoice.total for invoice in self.invoices)

    def purchases_in_words(self) -> str:
        sums = {"count": len(self.purchases), "total": f"{-sum(p.total for p in self.purchases):,}"}
        return text("word.purchases", **sums) if self.purchases else ""


@action
def issue_invoices(
    book: Book,
    month: str,
    day: date | None = None,
    customer: str | None = None,
    read_through: date | None = None,
    release: bool = False,
    extras_alone: bool = False,
    dry_run: bool = False,
    progress: Progress = no_progress,
    month_only: bool = False,
) -> IssueRun:
    """Issue what is ready and not yet issued, all in one change.

    An account waits for all its sites unless `release` is given. Charges and interest wait
    for a bill, unless `extras_alone` is given or the account's last bill has gone.
    Bills that were left behind in earlier months go too, each on an invoice of its own month,
    unless `month_only` is given.
    """
    month, day = values.read(values.month, month, "month"), day or today()
    only = None if customer is None else customer_named(book, customer).customer
    run = IssueRun(month, dry_run)
    # Rated before the lock is taken. If another's change holds it already, the backup comes
    # first, since many unwritten drafts would lock it out.
    if not book.store.in_transaction():
        refresh_drafts(book, month, None, progress)
        if not month_only:
            left_behind(book, month)
    # Under the write lock, so that no draft is stale and two runs cannot both issue a bill.
    with (
        book.change("issue", month, dry_run) as change,
        nullcontext() if dry_run else daily_backup(book, run.warnings),
        current_drafts(book, month, None, progress),
        issuing_current_drafts(change),
    ):
        if not dry_run:
            require_issuer(change)
        review_debtors(book.store)
        document_writer = DocumentWriter(book, change, day)
        holders = holders_before_succession(book.store, day)
        choices = _Choices(read_through or date.max, release, extras_alone, holders)
        for earlier, contracts in ({} if month_only else left_behind(book, month)).items():
            late, sites = (
                IssueRun(earlier, dry_run),
                sites_of(book, earlier, contracts, only, holders),
            )
            with current_drafts(book, earlier, contracts):
                bills = _issue(document_writer, late, sites, choices._replace(extras_alone=False))
            _take_in(run, late, bills)
        sites = sites_by_customer(book, month, only, extras_alone, holders)
        _issue(document_writer, run, sites, choices, progress)
    if run.billed_before:
        facts = {"count": len(run.billed_before), "first": min(run.billed_before)}
        run.warnings.append(note("warning.old_bill", month=month, **facts))
    if month_of(day) < shift(month, -1):
        run.warnings.append(note("warning.early_invoice", day=day, month=month))
    elif day > today() + _AHEAD:
        run.warnings.append(note("warning.future", day=day))
    if dry_run:
        run.preview = preview_of(book, month, run.invoices)
    return run


@collector_paused()
def _issue(
    document_writer: DocumentWriter,
    run: IssueRun,
    sites: dict[str, list[str]],
    choices: _Choices,
    progress: Progress = no_progress,
) -> list[tuple[str, int]]:
    """Invoice these customers' sites for the run's month. Return each bill's contract and yen."""
    book, day = document_writer.book, document_writer.day
    gatherer = Gatherer(book, run.month, day, choices.read_through, choices.holders)
    issued = []
    for done, customers in enumerate(batches(sites, _CUSTOMERS_AT_ONCE)):
        progress(done * _CUSTOMERS_AT_ONCE, len(sites))
        with book.store.remembering(Contract, Customer):
            gathered = gatherer.gather(customers, [code for c in customers for code in sites[c]])
            earlier = len(run.held)
            run.held += gathered.held
            run.waiting += gathered.waiting
            run.billed_before += gathered.billed_before
            run.warnings += gathered.warnings
            issued += _add_documents(document_writer, run, customers, gathered.accounts, choices)
            run.held[earlier:] = gatherer.named(run.held[earlier:])
            written = document_writer.write()
            statements = freeze_statements(document_writer, written)
        for view in document_writer.views(written, statements):
            (run.purchases if view.kind == "purchase" else run.invoices).append(view)
    return issued


def _add_documents(
    document_writer: DocumentWriter,
    run: IssueRun,
    customers: list[str],
    accounts: dict[Payer, Account],
    choices: _Choices,
) -> list[tuple[str, int]]:
    book, day, month = document_writer.book, document_writer.day, run.month
    document_writer.prepare(
        customers,
        [bill for account in accounts.values() for bill in account.ready + account.bought],
    )
    unnamed, issued = nameless_among(document_writer.payers.customers), list[BillView]()
    invoiced = {}
    for payer, account in sorted(accounts.items()):
        if account.bought and payer[0] in unnamed:
            run.held += [bill.held_for(unnamed[payer[0]]) for bill in account.bought]
        elif account.bought:
            _purchase(document_writer, month, payer, account.bought)
            issued += account.bought
        if account.ready and payer[0] in unnamed:
            run.held += [bill.held_for(unnamed[payer[0]]) for bill in account.ready]
        elif account.ready and account.awaited and not choices.release:
            ready = [bill.contract for bill in account.ready]
            run.deferred.append(Deferred(*payer, ready, account.awaited))
        elif account.ready or (
            account.extras and (choices.extras_alone or has_left(book, payer, account))
        ):
            if payer[0] in unnamed:
                _hold_charges(book, run, payer, day, unnamed[payer[0]])
            else:
                invoiced[payer] = account
                issued += account.ready
    _invoice(document_writer, month, invoiced)
    return [(bill.contract, bill.total) for bill in issued]


def _hold_charges(book: Book, run: IssueRun, payer: Payer, day: date, reason: Note) -> None:
    """An invoice of charges alone has no bill, so it is held under a contract of its customer."""
    customer, account = payer
    if found := book.store.find(Contract, limit=1, customer=customer):
        head = (run.month, found[0].contract, customer, "", account, found[0].plan)
        run.held.append(Billed(*head, day, day).held_for(reason))
    else:
        run.warnings.append(reason)


def _take_in(run: IssueRun, late: IssueRun, bills: list[tuple[str, int]]) -> None:
    """Add an earlier month's outcome. What is still held there does not hold this month's run."""
    run.invoices += late.invoices
    run.purchases += late.purchases
    run.left_behind += [LateBill(contract, late.month, total) for contract, total in bills]
    run.still_held += late.held
    run.deferred += late.deferred
    run.warnings += late.warnings
    named = {
        "warning.left_behind": [contract for contract, _ in bills],
        "warning.still_held": [held.contract for held in late.held],
    }
    for key, contracts in named.items():
        if codes := sorted(set(contracts)):
            shown = ", ".join(codes[:_MOST_NAMED]) + ", …" * (len(codes) > _MOST_NAMED)
            run.warnings.append(note(key, month=late.month, count=len(codes), contracts=shown))


def _invoice(document_writer: DocumentWriter, month: str, accounts: dict[Payer, Account]) -> None:
    """Take each step for all the accounts before the next, while its code is in the cache."""
    each = accounts.items()
    for payer, account in each:
        account.extras += document_writer.fees(payer, month, account.ready, account.extras)
    sums = [document_writer.sums(month, account.ready, account.extras) for _, account in each]
    dues = [document_writer.due(payer, account.ready) for payer, account in each]
    documents = [
        document_writer.document(
            payer, "invoice", document_writer.tax_rate(month), account.extras, due=due, **summed
        )
        for (payer, account), due, summed in zip(each, dues, sums, strict=True)
    ]
    for (payer, account), document in zip(each, documents, strict=True):
        frozen = [document_writer.frozen(payer, bill) for bill in account.ready]
        document_writer.add_bills(document, frozen, revision=0)


def _purchase(
    document_writer: DocumentWriter, month: str, payer: Payer, bills: list[BillView]
) -> None:
    sums = document_writer.sums(month, bills, ())
    sums |= {name: -sums[name] for name in ("total", "taxable", "tax")}
    rate, day = document_writer.tax_rate(month), document_writer.day
    document = document_writer.document(payer, "purchase", rate, (), due=day, **sums)
    frozen = [document_writer.frozen(payer, bill) for bill in bills]
    document_writer.add_bills(document, frozen, revision=0)
