"""Keeping the tables of debts in step with the movements, and proving that they are."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache
from typing import Any

from yakkan_core.contracts.holders import Holders
from yakkan_core.intake.entry import batches
from yakkan_core.ledger.allocation import Ledger, allocate
from yakkan_core.ledger.debts import STILL_OPEN, rewound, with_write_offs
from yakkan_core.ledger.interest import with_interest_to_settle
from yakkan_core.ledger.movements import movements
from yakkan_core.ledger.new_invoices import add_new_invoices
from yakkan_core.ledger.replay import Histories
from yakkan_core.messages import Note, note
from yakkan_sqlite.bulk import insert_rows, rows_of
from yakkan_sqlite.store import Store, as_json
from yakkan_tariffs.months import DAY

_AT_ONCE = 500
_DEBTS_AT_ONCE = 6000
_LISTED = "(SELECT value FROM json_each(?1))"
# Each table's rows for some codes, that were still open after a day. Allocations go first.
_ROWS = {
    "allocation": f"debt IN (SELECT id FROM debt WHERE holder IN {_LISTED} AND until > ?2)",
    "debt": f"holder IN {_LISTED} AND until > ?2",
    "credit": f"holder IN {_LISTED} AND until > ?2",
    "recovery": f"customer IN {_LISTED} AND day > ?2",
}
_COLUMNS = {
    "allocation": "debt, place, day, amount, source, kind",
    "debt": "id, holder, number, kind, purse, day, due, amount, interest, unpaid, until,"
    " interest_to_settle",
    "credit": "id, holder, kind, purse, invoice, day, unspent, until",
    "recovery": "id, customer, write_off, account, invoice, day, amount, tax",
}
_iso = cache(date.isoformat)
Rows = dict[str, list[tuple[Any, ...]]]


def update_debts(store: Store) -> None:
    """Allocate again for each customer whom a change touched, from the first day that it touched.

    Anything undone or corrected, and any write-off, replays that customer from nothing.
    """
    add_new_invoices(store)
    touched = dict(store.sql("SELECT customer, since FROM unallocated"))
    if not touched:
        return
    store.sql("DELETE FROM unallocated")
    holders, since = Holders(store, date.max), dict[str, str]()
    for code, day in touched.items():
        since[holders.of(code)] = min(day, since.get(holders.of(code), day))
    holder_of = holders.behind(since)
    since |= {holder_of[code]: "" for code in with_write_offs(store, holder_of)}
    by_day: dict[str, list[str]] = {}
    for holder, day in sorted(since.items()):
        by_day.setdefault(day, []).append(holder)
    # Before any row is written, since a succession moves rows from one holder to another.
    _delete(store, [code for code, holder in holder_of.items() if not since[holder]], "")
    for day, listed in by_day.items():
        if day:
            behind = map(holders.behind, batches(listed, _AT_ONCE))
            made = (_extended(store, batch, date.fromisoformat(day)) for batch in behind)
        else:
            made = (rows for _, rows in _replays(store, holders, listed))
        for rows in made:
            for table, columns in _COLUMNS.items():
                insert_rows(store, f"{table} ({columns})", rows[table])


def _delete(store: Store, codes: list[str], after: date | str) -> None:
    for table, where in _ROWS.items():
        store.sql(f"DELETE FROM {table} WHERE {where}", as_json(codes), after)


def _extended(store: Store, holder_of: Mapping[str, str], since: date) -> Rows:
    histories = Histories(store, holder_of, since)
    ledgers = rewound(store, histories.movements, since - DAY)
    _delete(store, list(ledgers), since - DAY)
    for holder, ledger in ledgers.items():
        allocate(ledger, histories.activity(holder))
    return _rows(store, ledgers)


def _replays(
    store: Store, holders: Holders, listed: list[str]
) -> Iterator[tuple[Mapping[str, str], Rows]]:
    """Yield batches of holders with their rows. The longer their histories, the fewer a batch."""
    start, size = 0, 20
    while batch := listed[start : start + size]:
        holder_of = holders.behind(batch)
        rows = _replayed(store, holder_of)
        yield holder_of, rows
        start += size
        size = min(_AT_ONCE, 1 + size * _DEBTS_AT_ONCE // (1 + len(rows["debt"])))


def _replayed(store: Store, holder_of: Mapping[str, str]) -> Rows:
    histories = Histories(store, holder_of)
    rows = _rows(store, {holder: histories.replay(holder) for holder in histories.movements})
    for holder in histories.movements:
        for write_off, day, amount, tax in histories.recoveries(holder):
            whose = (write_off.customer, write_off.id, write_off.account or "", write_off.invoice)
            rows["recovery"].append((f"{write_off.id}-{day:%Y%m%d}", *whose, str(day), amount, tax))
    return rows


def _rows(store: Store, ledgers: Mapping[str, Ledger]) -> Rows:
    rows: Rows = {table: [] for table in _COLUMNS}
    debts = [debt for ledger in ledgers.values() for debt in ledger.debts]
    to_settle = with_interest_to_settle(store, debts)
    rows["allocation"] = [
        (debt.id, place, _iso(day), amount, source, kind)
        for debt in debts
        for place, (day, amount, source, kind) in enumerate(debt.paid)
    ]
    for holder, ledger in ledgers.items():
        rows["debt"] += [
            (
                debt.id,
                holder,
                debt.number,
                debt.kind,
                debt.purse,
                _iso(debt.day),
                _iso(debt.printed_due),
                debt.amount,
                debt.interest,
                debt.unpaid,
                STILL_OPEN if (paid_on := debt.paid_on) is None else _iso(paid_on),
                1 if debt.id in to_settle else 0,
            )
            for debt in ledger.debts
        ]
        for credit in ledger.credits:
            if credit.left or credit.spent_on != credit.day:  # the others never had to wait
                whose = (credit.id, holder, credit.kind, credit.purse, credit.invoice)
                until = STILL_OPEN if credit.left else str(credit.spent_on)
                rows["credit"].append((*whose, str(credit.day), credit.left, until))
    return rows


_EVERYONE = """
SELECT customer FROM invoice UNION SELECT customer FROM posting UNION SELECT holder FROM debt
UNION SELECT holder FROM credit UNION SELECT customer FROM recovery
"""


def prove_debts(store: Store) -> Iterator[Note]:
    """Yield a finding for each customer whose rows are not what a replay from nothing gives."""
    holders = Holders(store, date.max)
    everyone = sorted({holders.of(code) for (code,) in store.sql(_EVERYONE)})
    for holder_of, rows in _replays(store, holders, everyone):
        if _differ(_stored(store, holder_of), rows):
            for holder in sorted(set(holder_of.values())):
                held = holders.behind([holder])
                stored, replayed = _stored(store, held), _replayed(store, held)
                if _differ(stored, replayed):
                    sums = {"kept": f"{_owed(stored):,}", "replayed": f"{_owed(replayed):,}"}
                    yield note("check.debts", customer=holder, **sums)


def _stored(store: Store, holder_of: Mapping[str, str]) -> Rows:
    codes = as_json(list(holder_of))
    queries = {t: f"SELECT {_COLUMNS[t]} FROM {t} WHERE {where}" for t, where in _ROWS.items()}
    return {table: list(rows_of(store, sql, codes, "")) for table, sql in queries.items()}


def _differ(stored: Rows, replayed: Rows) -> bool:
    return any(set(stored[table]) != set(replayed[table]) for table in _COLUMNS)


def _owed(rows: Rows) -> int:
    unpaid = sum(int(unpaid) for *_, unpaid, _, _ in rows["debt"])
    return unpaid - sum(int(unspent) for *_, unspent, _ in rows["credit"])


def prove_deposits(store: Store) -> Iterator[Note]:
    """Yield a finding for each customer who was given back more deposit than they gave."""
    holders, held = Holders(store, date.max), Counter[str]()
    for movement in movements(store, "deposit <> 0"):
        held[holders.of(movement.customer)] += movement.deposit
    for customer, deposit in sorted(held.items()):
        if deposit < 0:
            yield note("check.deposit", customer=customer, amount=f"{-deposit:,}")
