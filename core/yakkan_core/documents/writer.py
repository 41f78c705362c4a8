"""Writing documents: their numbers, and all that they must keep to be printed as issued."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import compress, repeat
from operator import attrgetter, is_
from typing import Any, NamedTuple

from pydantic_core import to_json
from sqlmodel import col

from yakkan_core.billing.doubts import is_settled
from yakkan_core.billing.history import usage_before
from yakkan_core.billing.line_items import LineItems
from yakkan_core.billing.views import BillView
from yakkan_core.book import Book
from yakkan_core.catalogue.rates import rates_of
from yakkan_core.contracts.placement import Placements
from yakkan_core.documents.billing_accounts import Payer, Payers
from yakkan_core.documents.charge_terms import charge_terms
from yakkan_core.documents.charges import Extra
from yakkan_core.documents.monthly_fees import fees_following, monthly_fees
from yakkan_core.documents.purchases import CORRECTIONS, PURCHASES
from yakkan_core.documents.views import InvoiceView, views_from
from yakkan_core.intake.far_dates import require_plausible_day
from yakkan_core.metering.calendar import Schedules
from yakkan_core.refusal import refusal
from yakkan_core.replica.clashes import require_agreed_settings
from yakkan_core.settings import list_settings
from yakkan_core.settings.retailer import DETAILS, printed_details, require_identified
from yakkan_core.settings.seal import seal_in_use
from yakkan_sqlite.shapes import AS_STORED, plain
from yakkan_sqlite.store import as_json
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.tables.invoices import Exhibit, Invoice, InvoiceItem, IssuedBill
from yakkan_sqlite.tables.ledger import IssuedStatement
from yakkan_sqlite.tables.metering import Reading
from yakkan_sqlite.verifying import digest
from yakkan_sqlite.writing import OpenChange
from yakkan_tariffs.bill import Item
from yakkan_tariffs.figures import WHEELING
from yakkan_tariffs.lateness import due_date, interest_base
from yakkan_tariffs.money import tax_within
from yakkan_tariffs.months import DAY, shift
from yakkan_tariffs.periods import Schedule
from yakkan_tariffs.termsfile.payment import Payment
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.units import monthly_units

Row = dict[str, Any]


class _Terms(NamedTuple):
    # As the bill's period opens, in its area and at its voltage.
    plan: Plan
    area: str
    voltage: str
    # As on the document's date.
    plan_today: Plan


# A bill's contract as its period ends, its terms, the items of its lines, and what it states.
_Prepared = tuple[Contract, _Terms, tuple[Item, ...], Mapping[str, object]]


class DocumentWriter:
    """Makes the documents of one run. `prepare` a batch, add its documents, then `write`."""

    def __init__(self, book: Book, change: OpenChange, day: date) -> None:
        self.book, self.change, self.day = book, change, day
        self.rates = rates_of(book.store)
        require_agreed_settings(book.store, DETAILS)
        self._settings = list_settings(book)
        require_identified(self._settings)
        self._seal = seal_in_use(book.store)
        self._schedules = Schedules(book.store)
        self._serials: dict[str, int] = {}
        self._items = LineItems(book.store)
        # What bills have in common is worked out for the first of them.
        self._terms = cache(self._terms_of)
        self._rules = cache(self._rules_of)
        self._retailer = cache(self._retailer_at)
        self._exhibited = cache(self._exhibit_items)
        self._due = cache(due_date)
        self._fees = cache(fees_following)
        self._next_reading = cache(_next_reading)
        self.tax_rate = cache(self.rates.tax_rate)
        self._agreed: dict[str, Payment] = {}
        self._known: set[str] = set()
        self._rows = defaultdict[type[Any], list[Row]](list)
        self._made = 0
        # The bill months that the day was found to fit; None for a correction.
        self._dated: set[str | None] = set()

    def prepare(self, customers: list[str], bills: Sequence[BillView]) -> None:
        store, codes = self.book.store, [bill.contract for bill in bills]
        self.payers = Payers(self.book, customers, self.day)
        self._placements = Placements(store, codes)
        opening = min((bill.first_day for bill in bills), default=self.day)
        readings = store.find(Reading, col(Reading.since) >= opening, contract=codes)
        keys = ((one.contract, one.since) for one in readings)
        self._readings = dict(zip(keys, _stated(readings), strict=True))
        self._history = usage_before(store, bills)
        self._contracts: dict[str, list[str]] = {}
        self._prepared: dict[tuple[str, str, date], _Prepared] = {}
        sites = [self._placements.on(bill.contract, bill.last_day) for bill in bills]
        each = zip(bills, sites, self._items.of(bills), _stated(sites), strict=True)
        for bill, site, items, stated in each:
            terms = self._terms(bill.plan, bill.first_day, site.area, site.voltage)
            self._prepared[bill.contract, bill.month, bill.first_day] = site, terms, items, stated

    def write(self) -> list[Invoice]:
        """Return the documents that were added, in the order of their serial numbers."""
        numbers = [row["number"] for row in self._rows.get(Invoice, ())]
        if taken := self.book.store.find(Invoice, limit=1, number=numbers):
            raise refusal("fault.number_taken", number=taken[0].number)
        written: dict[type[Any], list[Any]] = {}
        for model, rows in self._rows.items():
            if model in (Invoice, IssuedBill, InvoiceItem):
                written[model] = self.change.issue(model, rows)
            else:
                self.change.put(model, rows)
        self._rows.clear()
        return sorted(written.get(Invoice, ()), key=attrgetter("serial", "id"))

    def views(
        self, written: Sequence[Invoice], statements: Iterable[IssuedStatement]
    ) -> list[InvoiceView]:
        """The documents of this batch as they would be listed, without reading them back."""
        addressees = [self.payers.addressee((one.customer, one.account)) for one in written]
        stated = {statement.invoice: statement for statement in statements}
        contracts = {id: sorted(set(codes)) for id, codes in self._contracts.items()}
        return views_from(written, addressees, contracts, stated, {})

    def add(self, model: type[Any], row: Row) -> None:
        self._rows[model].append(row)

    def _exhibit(self, body: str, hash: str = "") -> str:
        hash = hash or digest(body.encode())[:16]
        if hash not in self._known:
            self._known.add(hash)
            self.add(Exhibit, {"hash": hash, "body": body})
        return hash

    def _exhibit_items(self, items: tuple[Item, ...]) -> set[str]:
        """Keep the items with the documents, and return their kinds."""
        for item in items:
            self._exhibit(item.to_json(), item.ref)
        return {item.kind for item in items}

    def _retailer_at(self, tax_rate: str) -> str:
        details = printed_details(self._settings) | {"tax_rate": tax_rate}
        return self._exhibit(as_json(details | ({"seal": self._seal} if self._seal else {})))

    def _terms_of(self, code: str, day: date, area: str | None, voltage: str | None) -> _Terms:
        catalogue = self.rates.catalogue
        plan = catalogue.nearest(code, day)
        assert plan is not None
        area, voltage = plan.supplied_at(area, voltage)
        plan = catalogue.plan_on(code, day, area, voltage) or plan
        return _Terms(
            plan, area, voltage, catalogue.plan_on(plan.code, self.day, area, voltage) or plan
        )

    def _of(self, bill: BillView) -> _Prepared:
        return self._prepared[bill.contract, bill.month, bill.first_day]

    def _rule(self, payer: Payer, terms: Payment) -> Payment:
        """Accounts that agreed the same get the same object, and so share what follows from it."""
        rule = self.payers.rule(payer, terms)
        return rule if rule is terms else self._agreed.setdefault(as_json(asdict(rule)), rule)

    def due(self, payer: Payer, bills: Sequence[BillView]) -> date:
        """With several bills, the latest."""
        if not bills:
            return due_date(self._rule(payer, Payment()), self.day, self.day)
        rules = [(self._of(bill)[1].plan.payment, bill.last_day) for bill in bills]
        return max([self._due(self._rule(payer, rule), self.day, last) for rule, last in rules])

    def fees(
        self, payer: Payer, month: str, bills: Sequence[BillView], extras: Sequence[Extra]
    ) -> list[Extra]:
        """The fees that an invoice of these bills takes, by the terms on its own date."""
        plans = tuple([self._of(bill)[1].plan_today for bill in bills])
        addressee = self.payers.addressee(payer)
        fees = self._fees(plans, addressee.payment_method, addressee.delivery)
        return list(monthly_fees(self.book.store, payer, month, fees, extras)) if fees else []

    def document(
        self, payer: Payer, kind: str, rate: Decimal, extras: Sequence[Extra], **fields: Any
    ) -> Row:
        """Numbered next in its series. Corrections and purchases have series of their own."""
        month = fields.get("month")
        if month not in self._dated:
            require_plausible_day(self.book.store, self.day, month)
            self._dated.add(month)
        series = self._settings["invoice_prefix"] + "P" * (kind in PURCHASES)
        series += "C" * (kind in CORRECTIONS)
        if series not in self._serials:
            query = "SELECT coalesce(max(serial), 0) FROM invoice WHERE series = ?"
            self._serials[series] = self.book.store.sql(query, series)[0][0]
        self._serials[series] += 1
        self._made += 1
        row = fields | {
            "id": f"{self.change.stamp}-{self._made}",
            "number": f"{series}{self._serials[series]:06}",
            "kind": kind,
            "series": series,
            "serial": self._serials[series],
            "customer": payer[0],
            "account": payer[1],
            "day": self.day,
            "addressee": to_json(tuple(self.payers.addressee(payer))).decode(),
            "retailer": self._retailer(str(rate)),
        }
        if kind in PURCHASES:
            row["seller_number"] = self.payers.registration_number(payer)
        self._rows[Invoice].append(row)
        for place, extra in enumerate(extras):
            worded = {"label": as_json(extra.label), "working": as_json(extra.working)}
            if extra.kind == "charge":
                store, catalogue = self.book.store, self.rates.catalogue
                if terms := charge_terms(store, catalogue, self.payers, payer, extra.ref, rate):
                    worded["late_terms"] = terms.to_json()
            self.add(InvoiceItem, extra._asdict() | worded | {"invoice": row["id"], "place": place})
        return row

    def sums(self, month: str, bills: Iterable[BillView], extras: Sequence[Extra]) -> Row:
        """Tax is taken once, on all that bears it."""
        total = taxable = sum([bill.total for bill in bills])
        interest = 0
        for extra in extras:
            total += extra.amount
            taxable += extra.amount if extra.taxable else 0
            interest += extra.amount if extra.kind != "charge" else 0
        tax = tax_within(taxable, self.tax_rate(month))
        return {
            "month": month,
            "total": total,
            "taxable": taxable,
            "tax": tax,
            "interest": interest,
        }

    def frozen(self, payer: Payer, bill: BillView, why: Sequence[object] = ()) -> Row:
        """A bill as an `IssuedBill` keeps it, but for its document and revision."""
        site, (plan, area, voltage, _), items, stated = self._of(bill)
        rule, month, close = self._rule(payer, plan.payment), bill.month, bill.last_day + DAY
        has_excess = "excess" in self._exhibited(items)
        excess = int(self._items.charged_for(bill, "excess")) if has_excess else 0
        schedule = self._schedules.of(site, plan)
        inputs = {
            "contract": stated,
            "reading": self._readings.get((bill.contract, bill.first_day), {}),
            "history": self._history.get((bill.contract, month), {}),
            "why": why,
            "next_reading": self._next_reading(schedule, site.end, close),
        }
        return {
            "contract": bill.contract,
            "month": month,
            "first_day": bill.first_day,
            "plan": bill.plan,
            "kwh": bill.kwh,
            "total": bill.total,
            "tax": bill.tax,
            "surcharge": bill.surcharge,
            "close": close,
            "interest_base": interest_base(
                rule, bill.total, bill.surcharge, excess, self.tax_rate(month)
            ),
            "waived": 0,
            "body": bill.body,
            "inputs": to_json(inputs).decode(),
            "rules": self._rules(plan, area, voltage, rule, month, schedule.reading_month(month)),
        }

    def _rules_of(
        self, plan: Plan, area: str, voltage: str, rule: Payment, month: str, reading_month: str
    ) -> str:
        versions = self.rates.catalogue.versions(plan.terms)
        layers = (layer for one in versions if one.since == plan.since for layer in one.layers)
        following = (shift(month, 1), shift(reading_month, 1))
        units = monthly_units(self.rates, plan, area, voltage, *following).values()
        rules = {
            "plan": [plan.name, plan.name_en],
            "area": area,
            "voltage": voltage,
            "terms": list(dict.fromkeys(self._exhibit(one.source.text) for one in layers)),
            "payment": asdict(rule),
            "wheeling": self._wheeling(area, month) if voltage == "low" else {},
            "next_units": [
                (item.label, unit)
                for unit, item in units
                if unit and is_settled(self.book.store, self.rates, plan, item)
            ],
        }
        return self._exhibit(as_json(rules))

    def _wheeling(self, area: str, month: str) -> dict[str, Decimal]:
        found = (self.rates.figures.known.get((series, area, month)) for series in WHEELING)
        return {figure.series: figure.value for figure in found if figure}

    def add_bills(self, document: Row, bills: Sequence[Row], revision: int) -> None:
        """Put rows that `frozen` gave on a document."""
        contracts = self._contracts.setdefault(document["id"], [])
        for bill in bills:
            bill["invoice"], bill["revision"] = document["id"], revision
            contracts.append(bill["contract"])
        self._rows[IssuedBill] += bills


def _next_reading(schedule: Schedule, end: date | None, close: date) -> date | None:
    """The scheduled date after a bill's own, unless the supply ends first."""
    if schedule.reading_day is None:
        return None
    day = schedule.date_in(shift(schedule.month_of(close), 1))
    return None if end and end < day else day


def _stated(records: Sequence[Any]) -> list[Row]:
    """What each record of one table states, as JSON holds it. Most columns are blank throughout."""
    names = records[0]._fields if records else ()
    columns = {
        name: column if set(map(type, column)) <= AS_STORED else list(map(plain, column))
        for name, column in zip(names, zip(*records, strict=True), strict=True)
        if name not in ("version", "contract") and column.count(None) < len(records)
    }
    rows = list(map(dict, map(zip, repeat(columns), zip(*columns.values(), strict=True))))
    for name, column in columns.items():
        for row in compress(rows, map(is_, column, repeat(None))):
            del row[name]
    return rows
