"""A month's issued bills as they stand corrected, without their lines, and what they lack."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from pydantic_core import from_json

from yakkan_core.book import Book
from yakkan_core.catalogue.rates import catalogue_of
from yakkan_core.invoicing.unissued import unissued_bills
from yakkan_core.messages import Note, note
from yakkan_sqlite.store import Store
from yakkan_tariffs.termsfile.plan import Plan

# The classes of the returns, and then power from the customer's own roof, which is in none.
CLASSES = ("extra_high", "high", "lighting", "power", "on_site")
PURCHASE = "purchase"
# Only a contract with several rows in the month can have one that is superseded.
_STANDING = """
SELECT plan, first_day, rules, json_group_array(code),
  (SELECT supply_point FROM contract WHERE contract = alone), sum(kwh), sum(yen), sum(surcharge)
FROM (
  SELECT plan, first_day, rules, contract AS code, kwh, total - waived AS yen, surcharge,
    iif(?2, NULL, contract) AS alone
  FROM issued_bill AS bill INDEXED BY ix_issued_bill_sold
  WHERE month = ?1 AND first_day < close AND invoice NOT IN (SELECT invoice FROM void)
  AND (contract NOT IN (
    SELECT contract FROM issued_bill INDEXED BY ix_issued_bill_sold
    WHERE month = ?1 GROUP BY contract HAVING count(*) > 1) OR NOT EXISTS (
    SELECT 1 FROM issued_bill AS later INDEXED BY ix_issued_bill_sold
    WHERE later.month = ?1 AND later.contract = bill.contract
    AND (later.revision, later.invoice) > (bill.revision, bill.invoice)
    AND later.invoice NOT IN (SELECT invoice FROM void)))
) GROUP BY plan, first_day, rules, alone ORDER BY min(code), first_day
"""
_VOLTAGE = "SELECT json_extract(body, '$.voltage') FROM exhibit WHERE hash = ?"


class SoldBill(NamedTuple):
    """One bill, or the sum of several that are alike, which has no supply point."""

    contracts: list[str]
    supply_point: str | None
    plan: str
    # One of `CLASSES`, or `PURCHASE`.
    supply_class: str
    kwh: int
    # With tax, less what was waived.
    yen: int
    surcharge: int


def supply_class(plan: Plan | None, voltage: str) -> str:
    """Return `extra_high`, `high`, `lighting` or `power`."""
    if voltage != "low":
        return voltage
    return "power" if plan and plan.power else "lighting"


def sold_bills(
    store: Store, months: Sequence[str], summed: Sequence[str] = ()
) -> Iterator[tuple[str, list[SoldBill]]]:
    """Yield each month with its issued bills, as their last corrections left them.

    In the months of `summed`, bills that are alike come as one.
    """
    catalogue = catalogue_of(store)

    @cache
    def class_of(code: str, first_day: str, rules: str) -> str:
        plan = catalogue.nearest(code, date.fromisoformat(first_day))
        if plan and (plan.purchase or plan.on_site):
            return PURCHASE if plan.purchase else "on_site"
        ((voltage,),) = store.sql(_VOLTAGE, rules)
        return supply_class(plan, voltage)

    for month in months:
        bills = []
        for plan, first, rules, codes, point, *sums in store.sql(_STANDING, month, month in summed):
            bills.append(
                SoldBill(from_json(codes), point, plan, class_of(plan, first, rules), *sums)
            )
        yield month, bills


def unissued_notes(book: Book, months: Sequence[str]) -> list[Note]:
    """Say how many bills of those months are on no invoice. Not within `store.reading()`."""
    counts = {month: len(codes) for month, codes in unissued_bills(book).items() if month in months}
    listed = ", ".join(sorted(counts))
    return [note("report.unissued", count=sum(counts.values()), months=listed)] if counts else []


def left_out_of_returns(book: Book, months: Sequence[str]) -> list[Note]:
    """Say what the returns of those months do not count."""
    said, empty, on_site = unissued_notes(book, months), [], list[SoldBill]()
    with book.store.reading():
        for month, bills in sold_bills(book.store, months, summed=months):
            empty += [] if bills else [month]
            on_site += (bill for bill in bills if bill.supply_class == "on_site")
    if empty:
        said.append(note("report.nothing_issued", months=", ".join(empty)))
    if on_site:
        yen = f"{sum(bill.yen for bill in on_site):,}"
        count = sum(len(bill.contracts) for bill in on_site)
        said.append(note("report.on_site", count=count, yen=yen))
    return said
