"""Gathering what each billing account has ready to be invoiced, and what it waits for."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import NamedTuple

from pydantic_core import to_json

from yakkan_core.billing.bills import list_bills, list_held
from yakkan_core.billing.unconfirmed import FigureHolds
from yakkan_core.billing.views import BillView, HeldView
from yakkan_core.book import Book, today
from yakkan_core.catalogue.rates import catalogue_of
from yakkan_core.contracts.placement import LABELS, all_placed_on
from yakkan_core.documents.billing_accounts import Payer
from yakkan_core.documents.charges import Extra, pending_charges
from yakkan_core.documents.clerk_holds import held_by_clerk
from yakkan_core.documents.revisions import not_void, revisions_of
from yakkan_core.invoicing.holds import billed_by_old_system
from yakkan_core.ledger.interest import pending_interest
from yakkan_core.messages import Note, note
from yakkan_core.replica.clashes import field_clashes
from yakkan_sqlite.store import as_json
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.tables.drafts import Draft
from yakkan_sqlite.tables.invoices import IssuedBill
from yakkan_sqlite.tables.relations import Succession
from yakkan_tariffs.months import DAY, months_through, shift


@dataclass(slots=True)
class Account:
    ready: list[BillView] = field(default_factory=list)
    awaited: list[str] = field(default_factory=list)
    # Purchases that are ready. They and the account's sales never wait for each other.
    bought: list[BillView] = field(default_factory=list)
    extras: list[Extra] = field(default_factory=list)


class Gathered(NamedTuple):
    accounts: dict[Payer, Account]
    held: list[HeldView]
    waiting: list[HeldView]
    # Contracts that the old system billed for the month.
    billed_before: set[str]
    warnings: list[Note]


def sites_of(
    book: Book, month: str, contracts: list[str], only: str | None, holders: dict[str, str]
) -> dict[str, list[str]]:
    sites: dict[str, list[str]] = {}
    # A site that has passed on since is billed to whoever held it then.
    then = {
        draft.contract: draft.customer
        for draft in book.store.find(Draft, month=month, contract=contracts)
    }
    for contract in book.store.find(Contract, contract=contracts):
        customer = holders.get(contract.contract, then.get(contract.contract, contract.customer))
        if only in (None, customer):
            sites.setdefault(customer, []).append(contract.contract)
    return dict(sorted(sites.items()))


def sites_by_customer(
    book: Book, month: str, only: str | None, past_too: bool, holders: dict[str, str]
) -> dict[str, list[str]]:
    """With `past_too`, also those who have no bill this month but may owe interest."""
    sites: dict[str, list[str]] = {}
    for named, contract in book.store.sql(
        "SELECT customer, contract FROM draft WHERE month = ?"
        " UNION SELECT customer, NULL FROM charge WHERE NOT EXISTS (SELECT 1 FROM invoice_item"
        " WHERE ref = charge.id AND invoice NOT IN (SELECT invoice FROM void))"
        " UNION SELECT customer, NULL FROM invoice WHERE ? ORDER BY 1",
        *(month, past_too),
    ):
        customer = holders.get(contract, named)
        if only in (None, customer):
            sites.setdefault(customer, []).extend(filter(None, [contract]))
    return sites


class Gatherer:
    """Gathers a month's unissued bills, and what goes with them, some customers at a time.

    `holders` has, for each contract that has since passed to a successor, who held it on `day`.
    """

    def __init__(
        self, book: Book, month: str, day: date, read_through: date, holders: dict[str, str]
    ) -> None:
        self._book, self._month, self._day = book, month, day
        self._read_through, self._holders = read_through, holders
        self._figure_holds = FigureHolds(book, month)
        self._figures_may_hold = self._figure_holds.may_hold()
        self._is_purchase = cache(catalogue_of(book.store).is_purchase)

    def gather(self, customers: list[str], contracts: list[str]) -> Gathered:
        store, gathered = self._book.store, self._bills(contracts)
        for pending in (pending_charges, pending_interest):
            for payer, extras in pending(store, customers, self._day).items():
                gathered.accounts.setdefault(payer, Account()).extras += extras
        _hold_disputed_charges(self._book, gathered)
        return gathered

    def _bills(self, contracts: list[str]) -> Gathered:
        book, month = self._book, self._month
        issued = {code for (code,) in book.store.sql(_ISSUED, as_json(contracts), month)}
        later = book.store.find(Contract, contract=contracts)
        left_out = {site.contract for site in later if (site.billed_from or "") > month}
        unissued = [code for code in contracts if code not in issued]
        unissued = [code for code in unissued if code not in left_out]
        old = billed_by_old_system(book, month, unissued)
        unissued = [contract for contract in unissued if contract not in old]
        bills = self._unnamed_bills(unissued)
        # A contract's month is billed whole or held whole.
        unbilled = sorted(set(unissued).difference([bill.contract for bill in bills]))
        held = list_held(book, month, unbilled) if unbilled else []
        held += _issued_elsewhere(book, month, bills)
        held += _addressee_disputed(book, bills)
        held += held_by_clerk(book.store, month, bills)
        if self._figures_may_hold:
            already = {view.contract for view in held}
            held += self._figure_holds.among([one for one in bills if one.contract not in already])
        waiting = list_held(book, month, unbilled, waiting=True) if unbilled else []
        accounts = self._by_account(bills, [*held, *waiting])
        held, waiting = (
            [view for view in views if view.last_day < self._read_through]
            for views in (held, waiting)
        )
        return Gathered(accounts, held, waiting, old, [])

    def _unnamed_bills(self, contracts: list[str]) -> list[BillView]:
        """The drafts without their lines or names, which only a bill that is held would show."""
        month, holder, first_of = self._month, self._holders.get, cache(date.fromisoformat)
        last_of = cache(lambda close: date.fromisoformat(close) - DAY)
        drafts, bills = self._book.store.sql(_DRAFTS, month, as_json(contracts)), []
        for code, customer, account, plan, first, close, kwh, total, tax, levy, body in drafts:
            head = (month, code, holder(code, customer), "", account, plan, first_of(first))
            bills.append(BillView(*head, last_of(close), kwh, total, tax, levy, [], {}, [], body))
        return bills

    def named(self, held: list[HeldView]) -> list[HeldView]:
        """Give the holds of gathered bills their customers' and sites' names."""
        codes = [view.contract for view in held]
        bills = list_bills(self._book, self._month, codes, with_lines=False) if held else []
        names = {
            (bill.contract, bill.first_day): {name: getattr(bill, name) for name in _NAMES}
            for bill in bills
        }
        return [replace(view, **names.get((view.contract, view.first_day), {})) for view in held]

    def _by_account(self, bills: list[BillView], held: list[HeldView]) -> dict[Payer, Account]:
        unready = {view.contract for view in held}
        unready |= {bill.contract for bill in bills if bill.last_day >= self._read_through}
        accounts: dict[Payer, Account] = {}
        for view in (*bills, *held):
            payer = (self._holders.get(view.contract, view.customer), view.account)
            account = accounts.setdefault(payer, Account())
            bought = self._is_purchase(view.plan, view.first_day)
            if isinstance(view, BillView) and view.contract not in unready:
                (account.bought if bought else account.ready).append(view)
            elif not bought and view.contract not in account.awaited:
                account.awaited.append(view.contract)
        return accounts


_NAMES = ("customer_name", *LABELS)
_DRAFTS = """
SELECT contract, customer, account, plan, first_day, close, kwh, total, tax, surcharge, body
FROM draft WHERE month = ? AND contract IN (SELECT value FROM json_each(?)) AND NOT held
ORDER BY contract, first_day
"""
# These two read only the index. In an aged book the table costs a page for each contract.
_ISSUED = """
SELECT contract FROM issued_bill INDEXED BY ix_issued_bill_sold
WHERE contract IN (SELECT value FROM json_each(?)) AND month = ?
  AND invoice NOT IN (SELECT invoice FROM void)
"""
_REACHED = """
SELECT DISTINCT contract FROM json_each(?) CROSS JOIN issued_bill INDEXED BY ix_issued_bill_close
ON contract = json_extract(value, '$[0]') AND close > json_extract(value, '$[1]')
"""


def _issued_elsewhere(book: Book, month: str, bills: list[BillView]) -> Iterator[HeldView]:
    """Days that another month's invoice has charged are never charged again."""
    openings = to_json([(bill.contract, bill.first_day) for bill in bills]).decode()
    reached = book.store.sql(_REACHED, openings)
    near = months_through(shift(month, -3), shift(month, 3))
    issued = revisions_of(book.store, [contract for (contract,) in reached], near)
    standing: dict[str, list[IssuedBill]] = {}
    for (contract, _), revisions in issued.items():
        standing.setdefault(contract, []).extend(revisions[-1].bills)
    for bill in bills:
        for other in standing.get(bill.contract, ()):
            if max(bill.first_day, other.first_day) < min(bill.last_day + DAY, other.close):
                facts = {"month": other.month, "first": other.first_day, "close": other.close}
                yield bill.held_for(note("held.already_invoiced", **facts))
                break


def _addressee_disputed(book: Book, bills: list[BillView]) -> list[HeldView]:
    """A clash in a name or an address changes no yen, but it may send the invoice astray."""
    clashes = field_clashes(book.store, "customer", "customer_change", "account")
    disputed = {
        one.key["customer"]
        for one in clashes
        if set(one.fields) - {"phone", "kana", "do_not_chase", "external_id"}
    }
    return [
        bill.held_for(note("held.conflict", what=bill.customer))
        for bill in bills
        if bill.customer in disputed
    ]


def _hold_disputed_charges(book: Book, gathered: Gathered) -> None:
    """Neither side's amount is invoiced until the clerk has chosen."""
    disputed = {one.key["id"] for one in field_clashes(book.store, "charge")}
    for payer, account in list(gathered.accounts.items()) if disputed else ():
        if any(extra.ref in disputed for extra in account.extras):
            reason = note("held.conflict", what=payer[0])
            gathered.held.extend(bill.held_for(reason) for bill in account.ready)
            gathered.warnings.extend([] if account.ready else [reason])
            gathered.accounts[payer] = Account(bought=account.bought)


def has_left(book: Book, payer: Payer, account: Account) -> bool:
    """No bill will come for its charges to go with. Interest alone makes no invoice."""
    if all(extra.kind != "charge" for extra in account.extras):
        return False
    if book.store.get(Succession, payer[0]):  # its sites go on, under the successor
        return False
    held = book.store.find(Contract, customer=payer[0])
    for contract in all_placed_on(book.store, held, today()):
        if catalogue_of(book.store).is_purchase(contract.plan):  # its statements take no charges
            continue
        if (contract.account or "") == payer[1] and not (
            contract.end
            and book.store.count(
                IssuedBill,
                not_void(IssuedBill.invoice),
                contract=contract.contract,
                close=contract.end,
            )
        ):
            return False
    return True
