"""The figures behind a retailer's returns, from issued bills as they now stand corrected.

They are figures to copy from. No official form is reproduced.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlmodel import col

from yakkan_core.accounting.sold import left_out_of_returns, supply_class
from yakkan_core.actions import action
from yakkan_core.book import Book, today
from yakkan_core.catalogue.rates import catalogue_of, figures_of
from yakkan_core.documents.frozen import FrozenBill, thaw
from yakkan_core.documents.revisions import revisions_of
from yakkan_core.intake.entry import batches
from yakkan_core.invoicing.review import Scope, bills_in
from yakkan_core.messages import Note, text
from yakkan_core.parsing import values
from yakkan_core.refusal import refusal
from yakkan_sqlite.store import as_json
from yakkan_sqlite.tables.closing import FiledReport
from yakkan_sqlite.tables.contracts import Contract
from yakkan_tariffs.money import plain, tax_within
from yakkan_tariffs.months import months_through, shift
from yakkan_tariffs.termsfile.plan import Plan

SECTIONS = ("sales", "surcharge", "subsidy", "purchase")


class ReturnRow(NamedTuple):
    """Sales by area, municipality and class; surcharge by unit and relief; subsidy by voltage.

    Purchases are by area and municipality.
    """

    section: str
    month: str
    area: str = ""
    municipality: str = ""
    # `extra_high`, `high`, `lighting` or `power`; for the subsidy, the voltage.
    supply_class: str = ""
    unit: str = ""
    relief: str = ""
    contracts: int = 0
    kwh: int = 0
    yen: Decimal = Decimal(0)
    relieved: Decimal = Decimal(0)
    # For sales, the yen without consumption tax and the surcharge.
    net: Decimal = Decimal(0)

    def in_words(self) -> "ReturnRow":
        supply_class = self.supply_class and text(f"word.class.{self.supply_class}")
        return self._replace(
            section=text(f"word.section.{self.section}"), supply_class=supply_class
        )


_KEY = ReturnRow._fields.index("contracts")
_YEN = ReturnRow._fields.index("yen")


@dataclass(frozen=True, slots=True)
class Returns:
    first: str
    last: str
    rows: list[ReturnRow]
    filed_on: date | None
    # Today's figures less those last filed, where they differ.
    differences: list[ReturnRow]
    # What is in no row.
    left_out: list[Note]


def _rows_of(
    frozen: FrozenBill, municipality: str, plan: Plan | None, waived: int, rate: Decimal
) -> Iterator[ReturnRow]:
    bill, voltage = frozen.bill, frozen.voltage
    place = (frozen.area, municipality, supply_class(plan, voltage))
    # What was waived never moved in the ledger, so it is no sale.
    sold = Decimal(bill.total - waived)
    own = bill.total - waived - bill.surcharge
    net = Decimal(own - tax_within(own, rate))
    yield ReturnRow("sales", bill.month, *place, contracts=1, kwh=bill.kwh, yen=sold, net=net)
    relief = next((line for line in bill.lines if line.item.code.endswith("_relief")), None)
    for line in bill.lines:
        if line.item.kind in SECTIONS and line.price is not None:
            row = ReturnRow(line.item.kind, bill.month, unit=plain(abs(line.price), 2), contracts=1)
            row = row._replace(kwh=int(line.quantity or 0), yen=abs(line.amount))
            if row.section == "subsidy":
                yield row._replace(supply_class=voltage)
            elif relief:
                yield row._replace(relief=relief.notes[0].args["rate"], relieved=-relief.amount)
            else:
                yield row


def _summed(rows: Iterator[ReturnRow]) -> list[ReturnRow]:
    sums: dict[tuple[object, ...], ReturnRow] = {}
    for row in rows:
        if earlier := sums.get(row[:_KEY]):
            row = row._replace(
                **{n: getattr(row, n) + getattr(earlier, n) for n in row._fields[_KEY:]}
            )
        sums[row[:_KEY]] = row
    return sorted(sums.values(), key=lambda row: (SECTIONS.index(row.section), row[1:_KEY]))


def _issued_rows(book: Book, months: list[str]) -> Iterator[ReturnRow]:
    catalogue = catalogue_of(book.store)
    for month in months:
        rate = figures_of(book.store).tax_rate(month)
        for codes in batches(
            bills_in(book.store, "issued_bill", Scope(month)).get(month, []), 1000
        ):
            contracts = {one.contract: one for one in book.store.find(Contract, contract=codes)}
            revisions = revisions_of(book.store, codes, [month]).values()
            bills = [b for listed in revisions for b in listed[-1].bills if b.first_day < b.close]
            counted = set()
            for issued, frozen in zip(bills, thaw(book, bills), strict=True):
                code, plan = (
                    frozen.bill.contract,
                    catalogue.nearest(frozen.bill.plan, frozen.bill.first_day),
                )
                municipality = contracts[code].municipality if code in contracts else None
                rows = list(_rows_of(frozen, municipality or "", plan, issued.waived, rate))
                if plan and plan.purchase:
                    rows = [rows[0]._replace(section="purchase", supply_class="", net=Decimal(0))]
                elif plan and plan.on_site:
                    continue
                for row in rows:
                    yield row._replace(contracts=int((code, row[:_KEY]) not in counted))
                    counted.add((code, row[:_KEY]))


def _months(first: str, last: str | None) -> list[str]:
    first = values.read(values.month, first, "from")
    last = values.read(values.month, last or first, "to")
    if not first <= last < shift(first, 120):
        raise refusal("fault.bad_span.months", "to", first=first, most=120)
    return months_through(first, last)


@action
def returns_report(book: Book, first: str, last: str | None = None) -> Returns:
    """For those bill months, with how they differ from whatever was last filed for each."""
    months = _months(first, last)
    with book.store.reading():
        rows = _summed(_issued_rows(book, months))
        filings = book.store.find(FiledReport, order_by=[col(FiledReport.filing)])
    filed: dict[str, list[ReturnRow]] = {}
    # A filing of 0.1.0 kept no `net`, which is then no difference.
    has_net: dict[str, bool] = {}
    filed_on = None
    for filing in filings:
        if covered := [one for one in months if filing.first_month <= one <= filing.last_month]:
            body = json.loads(filing.body)
            kept = [ReturnRow(*row[:_YEN], *map(Decimal, row[_YEN:])) for row in body]
            has_net |= dict.fromkeys(
                covered, all(len(row) == len(ReturnRow._fields) for row in body)
            )
            filed |= {month: [row for row in kept if row.month == month] for month in covered}
            filed_on = filing.day
    taken_off = (
        row._replace(**{name: -getattr(row, name) for name in row._fields[_KEY:]})
        for listed in filed.values()
        for row in listed
    )
    now = (
        row if has_net[row.month] else row._replace(net=Decimal(0))
        for row in rows
        if row.month in filed
    )
    since = _summed(iter([*now, *taken_off]))
    moved = [row for row in since if any(row[_KEY:])]
    return Returns(months[0], months[-1], rows, filed_on, moved, left_out_of_returns(book, months))


@action
def mark_filed(book: Book, first: str, last: str | None = None, day: date | None = None) -> Returns:
    """Keep today's figures as the ones that were filed."""
    with book.change("file returns", first) as change:
        report = returns_report(book, first, last)
        span = {"first_month": report.first, "last_month": report.last}
        filing = {"filing": book.store.count(FiledReport) + 1, "day": day or today()}
        change.put(FiledReport, [span | filing | {"body": as_json(report.rows)}])
        return returns_report(book, first, last)
