"""What a contract used in the year before a bill."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from pydantic_core import from_json

from yakkan_core.billing.views import Billed, BillView
from yakkan_core.book import Book
from yakkan_sqlite.store import Store, as_json
from yakkan_tariffs.money import rounded
from yakkan_tariffs.months import shift

MONTHS = 12
_DAYS_IN_TEN_MONTHS = 304
# Each contract's kWh in a month, by revision, so that the latest comes last.
_ISSUED = """
SELECT json_group_array(json_array(contract, kwh)) FROM (
  SELECT contract, sum(kwh) AS kwh FROM issued_bill INDEXED BY ix_issued_bill_sold
  WHERE month = ?1 AND contract IN (SELECT value FROM json_each(?2))
    AND invoice NOT IN (SELECT invoice FROM void)
  GROUP BY contract, revision, invoice ORDER BY contract, revision, invoice)
"""
_WITH_BILLS = (
    "SELECT value FROM json_each(?) WHERE EXISTS (SELECT 1 FROM issued_bill WHERE month = value)"
)


def usage_before(store: Store, bills: Sequence[Billed]) -> dict[tuple[str, str], dict[str, int]]:
    """For each bill's contract and month, the kWh of the twelve months before, where known.

    A month that was never issued takes its reading, placed by how long ago it closed.
    """
    if not bills:
        return {}
    codes = as_json([bill.contract for bill in bills])
    listed = "contract IN (SELECT value FROM json_each(?))"
    issued: dict[str, dict[str, int]] = {bill.contract: {} for bill in bills}
    for contract, month, kwh in store.sql(
        f"SELECT contract, month, kwh FROM old_bill WHERE {listed} AND kwh NOT NULL", codes
    ):
        issued[contract][month] = kwh
    years = {
        month: [shift(month, back) for back in range(-MONTHS, 0)]
        for month in {bill.month for bill in bills}
    }
    for (month,) in store.sql(_WITH_BILLS, as_json(sorted(set[str]().union(*years.values())))):
        for contract, kwh in from_json(store.sql(_ISSUED, month, codes)[0][0]):
            issued[contract][month] = kwh
    whole = {month: set(year) for month, year in years.items()}
    unissued = [bill for bill in bills if not issued[bill.contract].keys() >= whole[bill.month]]
    read = _readings_before(store, unissued)
    history = {}
    for bill in bills:
        used = {}
        for read_on, kwh in read.get(bill.contract, ()):
            if read_on <= bill.first_day:
                days = (bill.first_day - read_on).days
                back = 1 + (days * 10 + _DAYS_IN_TEN_MONTHS // 2) // _DAYS_IN_TEN_MONTHS
                used[shift(bill.month, -back)] = kwh
        used |= issued[bill.contract]
        year = years[bill.month] if used else ()
        history[bill.contract, bill.month] = {month: used[month] for month in year if month in used}
    return history


def _readings_before(store: Store, bills: list[Billed]) -> dict[str, list[tuple[date, int]]]:
    """The closing day and kWh of each contract's readings, from a year before its bill."""
    read: dict[str, list[tuple[date, int]]] = {}
    for contract, read_on, kwh in store.sql(
        "SELECT contract, read_on, kwh FROM reading"
        " WHERE contract IN (SELECT value FROM json_each(?1)) AND kwh NOT NULL"
        " AND read_on > date(?2, '-380 days') AND since > date(?2, '-2 years')",
        as_json([bill.contract for bill in bills]),
        min((bill.first_day for bill in bills), default=None),
    ):
        read.setdefault(contract, []).append(
            (date.fromisoformat(read_on), int(rounded(Decimal(kwh))))
        )
    return read


def year_of_use(book: Book, bill: BillView) -> dict[str, int]:
    """The twelve months before a bill, and its own. A month that is not known has 0."""
    known = usage_before(book.store, [bill])[bill.contract, bill.month] | {bill.month: bill.kwh}
    months = (shift(bill.month, back) for back in range(-MONTHS, 1))
    return {month: known.get(month, 0) for month in months}
