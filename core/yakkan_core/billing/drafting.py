"""Keeping a month's drafts in step with the book: whoever reads them rates what is absent."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from datetime import date
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import yakkan_tariffs
from yakkan_core.actions import Progress, no_progress
from yakkan_core.billing.cases import Case, cases_of
from yakkan_core.billing.clashes import held_for_clashes
from yakkan_core.book import Book
from yakkan_core.messages import Note, note
from yakkan_core.pricing.rates import rates_of
from yakkan_sqlite.applying import forget_drafts
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.tables.drafts import DraftedMonth, Unrated
from yakkan_sqlite.tables.record import EVERY_CONTRACT
from yakkan_tariffs.bill import Bill, Item
from yakkan_tariffs.notes import Hold
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.rating import rate

BATCH = 1000
# What a reading that is not yet expected would supply.
_AWAITED = {"MISSING_READING", "MISSING_HALF_HOURS", "MISSING_POWER_FACTOR", "PROVISIONAL"}


class Outcome(NamedTuple):
    """A bill, or the reasons that there is none."""

    case: Case
    bill: Bill | None
    reasons: Sequence[Note]

    @property
    def expected(self) -> date | None:
        """The day that the reading is expected, if that is all that the bill lacks."""
        awaited = self.case.reading is None and any(one.code in _AWAITED for one in self.reasons)
        return self.case.period.close if awaited and not self.case.reasons else None


def rated(rates: Rates, case: Case) -> Outcome:
    if case.reasons:
        return Outcome(case, None, case.reasons)
    try:
        bill = rate(rates, case.supply, case.period, case.usage)
    except Hold as hold:
        return Outcome(case, None, hold.reasons)
    if case.notes:
        bill.notes[:0] = case.notes
        bill.warnings.append(note("warning.estimated"))
    return Outcome(case, bill, ())


def outcomes_of(rates: Rates, cases: Iterable[Case], month: str) -> Iterator[Outcome]:
    """A contract's month is billed whole or held whole."""
    for _, periods in groupby(cases, lambda case: case.contract.contract):
        outcomes = [rated(rates, case) for case in periods]
        held = next((outcome for outcome in outcomes if outcome.bill is None), None)
        if held is None:
            yield from outcomes
        elif held.case.reading or month >= (held.case.contract.billed_from or ""):
            yield held


@cache
def release() -> str:
    """Changes with anything in the installed product that could change a bill."""
    digest = hashlib.sha256()
    for package in (Path(yakkan_tariffs.__file__).parent, Path(__file__).parents[1]):
        for file in sorted(package.rglob("*")):
            if file.suffix in (".py", ".toml", ".csv"):
                digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def _open_month(store: Store, month: str) -> None:
    drafted = store.get(DraftedMonth, month)
    if drafted and drafted.release == release():
        return
    with store.writing():
        if store.sql("SELECT 1 FROM drafted_month WHERE release <> ?", release()):
            forget_drafts(store, {EVERY_CONTRACT})
        if store.get(DraftedMonth, month) is None:
            store.sql("INSERT INTO drafted_month VALUES (?, ?)", month, release())
            store.sql("INSERT INTO unrated SELECT ?, contract FROM contract", month)


def refresh_drafts(
    book: Book, month: str, contracts: list[str] | None = None, progress: Progress = no_progress
) -> None:
    """Rate each batch without a lock, and keep it only if the book has not moved meanwhile."""
    store = book.store
    unrated = "FROM unrated WHERE month = ?"
    chosen = [month]
    if contracts is not None:
        unrated += " AND contract IN (SELECT value FROM json_each(?))"
        chosen.append(as_json(contracts))
    rates, rates_at, done, total = None, -1, 0, 0
    overtaken = False
    while True:
        _open_month(store, month)
        # After losing one race it holds the lock, so that a busy book cannot starve it.
        with store.writing() if overtaken else nullcontext():
            with store.reading():
                codes = [
                    one for (one,) in store.sql(f"SELECT contract {unrated} LIMIT {BATCH}", *chosen)
                ]
                if not codes:
                    if store.get(DraftedMonth, month):
                        return
                    continue
                revision = book.revision()
                if rates is None or revision != rates_at:
                    rates, rates_at = rates_of(store), revision
                    total = done + store.sql(f"SELECT count(*) {unrated}", *chosen)[0][0]
                cases = list(cases_of(store, rates, store.find(Contract, contract=codes), month))
                cases = list(held_for_clashes(store, cases, month))
            outcomes = list(outcomes_of(rates, cases, month))
            with store.writing():
                overtaken = book.revision() != revision
                if not overtaken:
                    _keep(store, month, codes, outcomes)
                    done += len(codes)
        progress(done, total)


def bill_body(bill: Bill, items: dict[str, Item]) -> str:
    """A bill's lines as JSON. Each names its item by hash, and the item goes into `items`."""
    lines = []
    for item, quantity, price, amount, notes in bill.lines:
        items[item.ref] = item
        figures = ("" if quantity is None else str(quantity), "" if price is None else str(price))
        lines.append((item.ref, *figures, str(amount), *notes))
    facts = {name: str(value) for name, value in bill.facts.items()}
    return as_json({"lines": lines, "facts": facts, "notes": bill.notes})


def _keep(store: Store, month: str, codes: list[str], outcomes: list[Outcome]) -> None:
    rows: list[tuple[Any, ...]] = []
    items: dict[str, Item] = {}
    for outcome in outcomes:
        case, bill, reasons = outcome
        contract, period = case.contract, case.period
        who = (month, contract.contract, period.first.isoformat(), period.close.isoformat())
        payer = (contract.customer, contract.account or "")
        if bill is None:
            plan, expected = case.supply.state_on(period.first).plan, outcome.expected
            state = (plan, True, expected and expected.isoformat(), *(None,) * 5, as_json(reasons))
            rows.append((*who, *payer, *state))
        else:
            sums = (bill.kwh, bill.total, bill.tax, bill.surcharge)
            warnings = as_json(bill.warnings) if bill.warnings else None
            rows.append(
                (*who, *payer, bill.plan, False, None, *sums, warnings, bill_body(bill, items))
            )
    store.sql_many(f"INSERT OR REPLACE INTO draft VALUES ({', '.join('?' * 15)})", rows)
    listed = [(ref, item.to_json()) for ref, item in items.items()]
    store.sql_many("INSERT OR IGNORE INTO draft_item VALUES (?, ?)", listed)
    store.sql(
        "DELETE FROM unrated WHERE month = ? AND contract IN (SELECT value FROM json_each(?))",
        *(month, as_json(codes)),
    )


@contextmanager
def current_drafts(
    book: Book, month: str, contracts: list[str] | None = None, progress: Progress = no_progress
) -> Iterator[None]:
    """A context in which the month's drafts are all there and the book stands still."""
    store = book.store
    refresh_drafts(book, month, contracts, progress)
    with store.reading():
        unrated: dict[str, Any] = {} if contracts is None else {"contract": contracts}
        if store.get(DraftedMonth, month) and not store.find(
            Unrated, limit=1, month=month, **unrated
        ):
            yield
            return
    with store.writing():  # someone wrote in between
        refresh_drafts(book, month, contracts, progress)
        yield
