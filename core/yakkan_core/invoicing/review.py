"""Rating touched bills again, and keeping each outcome until the bill is next touched."""

from collections.abc import Collection, Iterator
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from yakkan_core.actions import Progress, no_progress
from yakkan_core.billing.batches import BATCH, collector_paused, release
from yakkan_core.billing.cases import cases_of
from yakkan_core.billing.clashes import held_for_clashes
from yakkan_core.billing.doubts import held_for_doubts
from yakkan_core.billing.outcomes import Outcome, outcomes_of
from yakkan_core.catalogue.rates import rates_of
from yakkan_core.contracts.holders import Holders
from yakkan_core.documents.purchases import sign_of
from yakkan_core.documents.revisions import tax_rates_of
from yakkan_core.intake.entry import batches
from yakkan_core.invoicing.touched_bills import trace_touches
from yakkan_core.invoicing.vouching import unvouched_bills
from yakkan_core.messages import Note, note
from yakkan_sqlite.journal import last_position
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.touches import TRACED_BY
from yakkan_tariffs.rates import Rates

# Bills to a transaction. Each commit waits for the disk, and others wait for the commit.
_AT_ONCE = 10_000
_LISTED = "IN (SELECT value FROM json_each(?))"


class Scope(NamedTuple):
    """Which issued bills. None is all."""

    month: str | None = None
    contract: str | None = None
    # With those whom they succeeded.
    customers: Collection[str] | None = None


class Difference(NamedTuple):
    """A row of `differing_bill`."""

    contract: str
    month: str
    invoice: str
    was: int
    now: int | None


class CorrectionDue(NamedTuple):
    contract: str
    month: str
    # Its invoice's customer, or whoever has succeeded them.
    customer: str
    account: str
    # The id and number of the invoice that first billed it.
    invoice: str
    number: str
    was: int
    # None if the bill cannot be rated today.
    now: int | None
    # That invoice's kind.
    kind: str

    @property
    def difference(self) -> int:
        """What correcting it adds to the customer's balance."""
        return 0 if self.now is None else sign_of(self.kind) * (self.now - self.was)


def corrections_due(
    store: Store, customers: Collection[str] | None = None, as_of: date = date.max
) -> list[CorrectionDue]:
    """The issued bills that today's records would change or hold, by month and contract.

    It may write, so do not call it within `store.reading()`.
    """
    scope = Scope(customers=customers)
    review(store, scope)
    holders = Holders(store, as_of)
    return [
        CorrectionDue(contract, month, holders.of(customer), *rest)
        for contract, month, customer, *rest in store.sql(
            "SELECT contract, bill.month, customer, account, id, number, was, now, kind"
            " FROM differing_bill AS bill CROSS JOIN invoice ON id = bill.invoice ORDER BY 2, 1"
        )
        if customers is None or customer in customers or holders.of(customer) in customers
    ]


def bills_in(store: Store, table: str, scope: Scope) -> dict[str, list[str]]:
    """The contracts that a table of bills has within the scope, by bill month."""
    conditions, given = ["1"], []
    for name in ("month", "contract"):
        if value := getattr(scope, name):
            conditions.append(f"{name} = ?")
            given.append(value)
    if scope.customers is not None:
        conditions.append(
            "EXISTS (SELECT 1 FROM issued_bill AS bill CROSS JOIN invoice ON id = bill.invoice"
            " WHERE bill.contract = listed.contract AND bill.month = listed.month"
            f" AND revision = 0 AND customer {_LISTED} AND id NOT IN (SELECT invoice FROM void))"
        )
        given.append(as_json([*scope.customers, *Holders(store, date.max).behind(scope.customers)]))
    query = f"SELECT DISTINCT month, contract FROM {table} AS listed WHERE "
    query += " AND ".join(conditions)
    months: dict[str, list[str]] = {}
    for month, contract in store.sql(f"{query} ORDER BY 1, 2", *given):
        months.setdefault(month, []).append(contract)
    return months


def review(store: Store, scope: Scope, progress: Progress = no_progress) -> None:
    """Rate the touched bills within the scope, and keep what differs."""
    trace_touches(store)
    touched = bills_in(store, "touched_bill", scope)
    done, total = 0, sum(map(len, touched.values()))
    for month, contracts in touched.items():
        for codes in batches(contracts, _AT_ONCE):
            review_bills(store, month, codes)
            done += len(codes)
            progress(done, total)


def review_bills(store: Store, month: str, contracts: list[str]) -> list[Difference]:
    """Bring these bills' outcomes up to date, and give those that differ."""
    chosen = f"WHERE month = ? AND contract {_LISTED}"
    with store.writing():
        trace_touches(store)
        touched = store.sql(
            f"SELECT contract FROM touched_bill {chosen}", month, as_json(contracts)
        )
        if codes := [contract for (contract,) in touched]:
            found = list(rated_again(store, rates_of(store), month, codes))
            for table in ("touched_bill", "differing_bill", "agreeing_bill"):
                store.sql(f"DELETE FROM {table} {chosen}", month, as_json(codes))
            store.sql_many("INSERT INTO differing_bill VALUES (?, ?, ?, ?, ?)", list(found))
            agreeing = as_json(sorted(set(codes).difference(bill.contract for bill in found)))
            query = "INSERT INTO agreeing_bill SELECT ?, value, ? FROM json_each(?)"
            store.sql(query, month, last_position(store), agreeing)
        return kept(store, month, contracts)


def rated_again(store: Store, rates: Rates, month: str, codes: list[str]) -> Iterator[Difference]:
    """Rate issued bills without drafts, and give those that do not come out as they stand."""
    for batch in batches(codes, BATCH):
        with collector_paused():
            found = list(_compared(store, rates, month, batch))
        yield from found


def _compared(store: Store, rates: Rates, month: str, codes: list[str]) -> Iterator[Difference]:
    documents: dict[str, dict[str, list[tuple[str, str, int]]]] = {}
    for contract, invoice, first, close, total in store.sql(
        "SELECT contract, invoice, first_day, close, total FROM issued_bill"
        f" WHERE contract {_LISTED} AND month = ? AND invoice NOT IN (SELECT invoice FROM void)"
        " ORDER BY revision, invoice, first_day",
        *(as_json(codes), month),
    ):
        documents.setdefault(contract, {}).setdefault(invoice, []).append((first, close, total))
    stated = tax_rates_of(store, {list(listed)[-1] for listed in documents.values()})
    contracts = sorted(store.find(Contract, contract=list(documents)), key=attrgetter("plan"))
    due = [contract for contract in contracts if month >= (contract.billed_from or "")]
    cases = list(held_for_clashes(store, list(cases_of(store, rates, due, month))))
    outcomes: dict[str, list[Outcome]] = {}
    for outcome in held_for_doubts(store, rates, outcomes_of(rates, cases, month), month):
        outcomes.setdefault(outcome.case.contract.contract, []).append(outcome)
    for contract, listed in sorted(documents.items()):
        invoice, latest = next(iter(listed)), list(listed)[-1]
        was, rated = sum(total for *_, total in listed[latest]), outcomes.get(contract, [])
        if any(outcome.bill is None for outcome in rated):
            yield Difference(contract, month, invoice, was, None)
            continue
        now = sum(outcome.bill.total for outcome in rated if outcome.bill)
        days = sorted((str(case.period.first), str(case.period.close)) for case, *_ in rated)
        moved = days != [(first, close) for first, close, _ in listed[latest] if first < close]
        if now != was or moved or (rated and stated[latest] != rates.tax_rate(month)):
            yield Difference(contract, month, invoice, was, now)


def review_faults(store: Store, every_bill: bool = False) -> Iterator[Note]:
    """Name each unmarked bill whose kept outcome is wrong.

    Only those that may have changed since they were rated are rated again, unless `every_bill`.
    """
    if store.local(TRACED_BY) != release():  # every bill is about to be marked
        return
    trace_touches(store)
    rates, touched = rates_of(store), bills_in(store, "touched_bill", Scope())
    doubted = bills_in(store, "issued_bill", Scope()) if every_bill else unvouched_bills(store)
    for month, contracts in doubted.items():
        codes = sorted(set(contracts).difference(touched.get(month, ())))
        if not codes:
            continue
        outcomes = set(kept(store, month, codes))
        wrong = outcomes.symmetric_difference(rated_again(store, rates, month, codes))
        for contract, bill in sorted({bill.contract: bill for bill in wrong}.items()):
            ((customer,),) = store.sql("SELECT customer FROM invoice WHERE id = ?", bill.invoice)
            facts = {"customer": customer, "contract": contract, "month": month}
            yield note("check.unnoticed", **facts, amount=f"{bill.was:,}")


def kept(store: Store, month: str, codes: list[str]) -> list[Difference]:
    """Those of the bills that differed when they were last rated."""
    query = f"SELECT * FROM differing_bill WHERE month = ? AND contract {_LISTED}"
    return list(map(Difference._make, store.sql(query, month, as_json(codes))))
