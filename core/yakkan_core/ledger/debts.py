"""Reading what customers owe from the tables of debts, without replaying their histories."""

from collections.abc import Collection
from datetime import date

from yakkan_core.contracts.holders import Holders
from yakkan_core.ledger.allocation import Allocation, Credit, Debt, Ledger, credit_order, debt_order
from yakkan_core.ledger.movements import EFFECTS, movements_sql
from yakkan_core.ledger.replay import Histories
from yakkan_core.ledger.schedules import agreed_portions
from yakkan_sqlite.store import Store, as_json

_LISTED = "(SELECT value FROM json_each(?1))"
_DEPOSIT_KINDS = as_json([kind for kind, effect in EFFECTS.items() if effect.deposit])
_OF_KINDS = f"""
SELECT customer, kind, day, amount FROM posting INDEXED BY ix_posting_kind
WHERE kind IN (SELECT value FROM json_each(?2)) AND customer IN {_LISTED}
"""
_LATER = f"""
SELECT customer, max(undoes NOT NULL) FROM ({movements_sql(f"customer IN {_LISTED} AND day > ?2")})
GROUP BY customer
"""
_ANY_LATER = f"SELECT 1 FROM ({movements_sql('day > ?1')}) LIMIT 1"
_DEBTS = """
SELECT holder, id, number, debt.kind, purse, debt.day, due, debt.amount, interest,
  (SELECT instalments FROM agreement WHERE agreement.invoice = debt.id),
  allocation.day, allocation.amount, source, allocation.kind
FROM debt LEFT JOIN allocation ON allocation.debt = debt.id WHERE {} ORDER BY id, place
"""
_CREDITS = f"""
SELECT holder, id, kind, purse, invoice, day, unspent FROM credit
WHERE holder IN {_LISTED} AND until > ?2 AND day <= ?2
"""
# `until` of a debt that is unpaid, or of a credit that is unspent. It sorts after every day.
STILL_OPEN = "open"


def stored_debts(store: Store, where: str, *parameters: object) -> list[tuple[str, Debt]]:
    """Return the debts that meet a condition on the `debt` table, each with its holder."""
    day_of, found = date.fromisoformat, dict[str, tuple[str, Debt]]()
    for row in store.sql(_DEBTS.format(where), *parameters):
        holder, id, number, kind, purse, day, due, amount, interest, agreed, paid_on = row[:11]
        if id not in found:
            debt = Debt(id, number, kind, purse, day_of(day), day_of(due), amount, interest, amount)
            if agreed:
                debt.instalments = agreed_portions(agreed)
            found[id] = holder, debt
        if paid_on:
            debt = found[id][1]
            debt.paid.append(Allocation(day_of(paid_on), *row[11:]))
            debt.unpaid -= debt.paid[-1].amount
    return list(found.values())


def rewound(store: Store, holders: Collection[str], day: date) -> dict[str, Ledger]:
    """Return the debts and credits that the tables show open at the end of a day.

    Allocation goes day by day, so it is enough to take the later allocations off again.
    """
    ledgers, listed = {holder: Ledger() for holder in holders}, as_json(list(holders))
    credits = {}
    for holder, id, kind, purse, invoice, made, left in store.sql(_CREDITS, listed, day):
        credits[id] = Credit(id, kind, purse, invoice, date.fromisoformat(made), left)
        ledgers[holder].credits.append(credits[id])
    for holder, debt in stored_debts(store, f"holder IN {_LISTED} AND until > ?2", listed, day):
        while debt.paid and debt.paid[-1].day > day:
            later = debt.paid.pop()
            debt.unpaid += later.amount
            if later.source in credits:
                credits[later.source].left += later.amount
        if debt.day <= day:
            ledgers[holder].debts.append(debt)
    for ledger in ledgers.values():
        if len(ledger.debts) > 1:
            ledger.debts.sort(key=debt_order)
        if len(ledger.credits) > 1:
            ledger.credits.sort(key=credit_order)
    return ledgers


def with_write_offs(store: Store, codes: Collection[str]) -> set[str]:
    return {code for code, *_ in store.sql(_OF_KINDS, as_json(list(codes)), '["write_off"]')}


def ledgers_of(
    store: Store,
    customers: list[str],
    as_of: date = date.max,
    hindsight: bool = False,
    held_on: date | None = None,
) -> dict[str, Ledger]:
    """Return each customer's unpaid debts, unspent credits and deposit at the end of a day.

    A voided invoice, or a reversed posting, is as if it had never been. With `hindsight` that
    holds even where it was undone after `as_of`. Successions count up to `held_on`, or `as_of`.
    """
    with store.reading():
        store.catch_up()
        holder_of = Holders(store, held_on or as_of).behind(customers)
        replayed = _not_in_tables(store, holder_of, as_of, hindsight)
        kept = [holder for holder in dict.fromkeys(holder_of.values()) if holder not in replayed]
        found = rewound(store, kept, as_of)
        ledgers = {customer: found.get(customer) or Ledger() for customer in customers}
        for code, kind, day, yen in store.sql(_OF_KINDS, as_json(list(holder_of)), _DEPOSIT_KINDS):
            if day <= as_of.isoformat():
                ledgers[holder_of[code]].deposit += EFFECTS[kind].deposit * yen
        if replayed:
            histories = Histories(store, {c: h for c, h in holder_of.items() if h in replayed})
            ledgers |= {holder: histories.replay(holder, as_of, hindsight) for holder in replayed}
    for ledger in ledgers.values():
        if ledger.debts:
            ledger.debts = [debt for debt in ledger.debts if debt.unpaid]
        if ledger.credits:
            ledger.credits = [credit for credit in ledger.credits if credit.left]
    return ledgers


def _not_in_tables(
    store: Store, holder_of: dict[str, str], as_of: date, hindsight: bool
) -> set[str]:
    """Return the holders for whom a later succession, undoing or recovery has changed the past."""
    at_last = Holders(store, date.max).behind(holder_of.values())
    moved = () if at_last == holder_of else holder_of.items() ^ at_last.items()
    holders = {holder for _, holder in moved}
    if as_of < date.max and store.sql(_ANY_LATER, as_of):
        later = dict(store.sql(_LATER, as_json(list(holder_of)), as_of))
        holders |= {holder_of[code] for code, undid in later.items() if undid and not hindsight}
        written_off = {holder_of[code] for code in with_write_offs(store, holder_of)}
        holders |= written_off.intersection(holder_of[code] for code in later)
    return holders


def whole_ledgers(store: Store, customers: list[str]) -> dict[str, Ledger]:
    """Return each customer's ledger replayed from nothing, with the debts that are paid."""
    histories = Histories(store, Holders(store, date.max).behind(customers))
    replayed = {holder: histories.replay(holder) for holder in histories.movements}
    return {customer: Ledger() for customer in customers} | replayed


def customers_owing(store: Store, day: date) -> set[str]:
    """Return everyone who may have had something overdue on a day, whoever holds it now."""
    store.catch_up()
    undoing = movements_sql("day > ?1 AND undoes NOT NULL")
    found = store.sql(
        "SELECT holder FROM debt INDEXED BY ix_debt_until WHERE until > ?1 AND due < ?1"
        " UNION SELECT holder FROM agreement CROSS JOIN debt ON id = invoice WHERE until > ?1"
        f" UNION SELECT customer FROM succession UNION SELECT customer FROM ({undoing})",
        day,
    )
    return {code for (code,) in found}
