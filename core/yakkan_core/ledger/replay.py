"""Turning customers' movements into what `allocate` takes, and replaying them from nothing."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, pairwise
from operator import attrgetter

from yakkan_core.documents.revisions import revisions_of
from yakkan_core.ledger.allocation import Activity, Credit, Debt, Ledger, Reduction, allocate
from yakkan_core.ledger.movements import Movement, movements
from yakkan_core.ledger.schedules import agreed_portions
from yakkan_sqlite.bulk import rows_of
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.counter import Agreement
from yakkan_sqlite.tables.invoices import IssuedBill
from yakkan_tariffs.months import DAY

_LOWERING = {"write_off", "correction", "invoice"}
_SINCE = "customer IN (SELECT value FROM json_each(?1)) AND day >= ?2 AND origin <> 'recovery'"
# An account has had a purse of its own since change format 3.
_POOLING = """
SELECT stamp FROM change WHERE stamp IN (SELECT substr(value, 1, 16) FROM json_each(?))
  AND json_extract(CAST(body AS TEXT), '$.format') < 3
"""
_ACCOUNTS = """
SELECT number, customer, account FROM invoice
WHERE number IN (SELECT value FROM json_each(?)) ORDER BY id
"""
_CARRIED = """
SELECT carries, item.invoice FROM invoice_item AS item CROSS JOIN charge ON charge.id = ref
WHERE item.invoice IN (SELECT value FROM json_each(?)) AND carries NOT NULL ORDER BY 1, 2
"""


class Histories:
    """Some holders' movements from a day on. `holder_of` has each code whose records they hold."""

    def __init__(self, store: Store, holder_of: Mapping[str, str], since: date = date.min) -> None:
        self._store = store
        self.movements: dict[str, list[Movement]] = {holder: [] for holder in holder_of.values()}
        for movement in movements(store, _SINCE, as_json(list(holder_of)), since.isoformat()):
            self.movements[holder_of[movement.customer]].append(movement)
        everyone = list(chain.from_iterable(self.movements.values()))
        credits = [movement for movement in everyone if movement.owed < 0]
        versions = as_json(list({credit.version for credit in credits}))
        pooling = {stamp for (stamp,) in store.sql(_POOLING, versions)}
        self._pooled = frozenset([c.id for c in credits if c.version[:16] in pooling])
        named = {c.invoice for c in credits if c.invoice and c.id not in self._pooled}
        self._accounts = {
            (holder_of.get(code), number): account
            for number, code, account in rows_of(store, _ACCOUNTS, as_json(list(named)))
        }
        owed = [movement.id for movement in everyone if movement.owed > 0]
        self._agreed = {one.invoice: one.instalments for one in store.find(Agreement, invoice=owed)}

    def activity(self, holder: str, undone_by: date = date.max) -> Activity:
        """Return a holder's debts and credits. What was undone by that day never was."""
        standing = self.movements[holder]
        if undoing := list(filter(attrgetter("undoes"), standing)):
            undone = {movement.undoes for movement in undoing if movement.day <= undone_by}
            standing = [m for m in standing if not m.undoes and m.id not in undone]
        debts = [_debt(m, self._agreed.get(m.id)) for m in standing if m.owed > 0]
        credits = [self._credit(holder, movement) for movement in standing if movement.owed < 0]
        lowers = not _LOWERING.isdisjoint(map(attrgetter("kind"), credits))
        reductions = _reductions(self._store, standing) if lowers else {}
        return Activity(debts, credits, reductions, self._pooled)

    def _credit(self, holder: str, movement: Movement) -> Credit:
        invoice = None if movement.origin == "document" else movement.invoice
        purse = None
        if movement.id not in self._pooled:
            purse = self._accounts.get((holder, invoice), movement.account)
        return Credit(movement.id, movement.kind, purse, invoice, movement.day, -movement.owed)

    def replay(self, holder: str, as_of: date = date.max, hindsight: bool = False) -> Ledger:
        """Return a holder's whole ledger on a day, paid debts too.

        With `hindsight`, what was voided or reversed after that day is left out as well.
        """
        ledger = Ledger()
        allocate(ledger, self.activity(holder, date.max if hindsight else as_of), as_of)
        deposits = filter(attrgetter("deposit"), self.movements[holder])
        ledger.deposit = sum(movement.deposit for movement in deposits if movement.day <= as_of)
        return ledger

    def recoveries(self, holder: str) -> Iterator[tuple[Movement, date, int, int]]:
        """Yield each write-off with a day, and the yen and tax of it taken back on that day.

        A void or a reversal changes what had been taken back. The difference bears its day,
        so no earlier day's balance moves.
        """
        history = self.movements[holder]
        write_offs = {m.id: m for m in history if m.kind == "write_off" and not m.undoes}
        if not write_offs:
            return
        first = min(movement.day for movement in write_offs.values())
        starts = sorted({first, *(m.day for m in history if m.undoes and m.day > first)})
        by_day, before = Counter[tuple[date, str]](), Counter[str]()
        for start, end in zip(starts, [*(day - DAY for day in starts[1:]), date.max], strict=True):
            by_day.subtract({(start, id): amount for id, amount in before.items()})
            before = Counter()
            for day, id, amount in self.replay(holder, end).taken_back:
                by_day[max(day, start), id] += amount
                before[id] += amount
        so_far = Counter[str]()
        for (day, id), amount in sorted(by_day.items()):
            write_off, was = write_offs[id], so_far[id]
            so_far[id] += amount
            tax_before, tax = (write_off.tax * yen // write_off.amount for yen in (was, so_far[id]))
            if amount:
                yield write_off, day, amount, tax - tax_before


def _debt(movement: Movement, instalments: str | None) -> Debt:
    number = (movement.invoice or "") if movement.origin == "document" else ""
    kind = "payout" if movement.kind == "refund" and movement.receipt else movement.kind
    purse, day, due, owed = movement.account, movement.day, movement.due, movement.owed
    debt = Debt(movement.id, number, kind, purse, day, due, owed, movement.interest, owed, [])
    if instalments:
        debt.instalments = agreed_portions(instalments)
    return debt


def _reductions(
    store: Store, standing: Sequence[Movement]
) -> dict[tuple[date, str], list[Reduction]]:
    """Return what corrections took off bills, by the day and the document that credits it."""
    documents = {m.id: m for m in standing if m.origin == "document"}
    credited_by = {id: m for id, m in documents.items() if m.kind == "correction" and m.amount}
    for correction, carrier in store.sql(_CARRIED, as_json(list(documents))):
        credited_by[correction] = documents[carrier]
    bills = store.find(IssuedBill, invoice=list(credited_by))
    revisions = revisions_of(store, {b.contract for b in bills}, {b.month for b in bills})
    found: dict[tuple[date, str], list[Reduction]] = {}
    for _, listed in sorted(revisions.items()):
        for at, (was, now) in enumerate(pairwise(listed), 1):
            lowered = (was.total - was.waived) - (now.total - now.waived)
            if (document := credited_by.get(now.invoice)) and lowered > 0:
                earlier = [revision.invoice for revision in reversed(listed[:at])]
                reductions = found.setdefault((document.day, document.id), [])
                reductions.append(Reduction(earlier, lowered))
    return dict(sorted(found.items()))
