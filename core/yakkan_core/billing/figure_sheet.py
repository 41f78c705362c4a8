"""The figures that a month's bills need, and the unit prices that follow from them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import tomli

from yakkan_core.actions import action
from yakkan_core.billing.checks import UnitBasis, terms_on
from yakkan_core.book import Book
from yakkan_core.catalogue.plans import series_of
from yakkan_core.catalogue.rates import own_sources, rates_of
from yakkan_core.catalogue.terms_in_use import terms_in_use
from yakkan_core.messages import Note, in_both, is_known, note, say, text
from yakkan_core.parsing import values
from yakkan_core.refusal import refusal
from yakkan_sqlite.tables.contracts import ContractChange
from yakkan_tariffs.charges.fuel import first_block_amount
from yakkan_tariffs.charges.items import charge_label, own_label
from yakkan_tariffs.figures import SUBSIDIES, Figure, FigureKey, Figures
from yakkan_tariffs.months import day_in, shift
from yakkan_tariffs.notes import Hold
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.termsfile import kinds
from yakkan_tariffs.units import monthly_units

# The notices give these for many months at once.
LASTING = ("surcharge", *SUBSIDIES.values())

_BASES = f"""
WITH taken AS (
  SELECT contract, plan, start AS since FROM contract
  UNION ALL SELECT contract, plan, since FROM {ContractChange.__tablename__} WHERE plan <> '')
SELECT DISTINCT taken.plan, area, voltage,
  coalesce(reading_day, 1) = 1 AND month_basis IS NOT 'reading'
FROM taken JOIN contract USING (contract)
WHERE taken.since <= ?2 AND ("end" IS NULL OR "end" >= ?1) AND NOT EXISTS (
  SELECT 1 FROM {ContractChange.__tablename__} AS later WHERE later.contract = taken.contract
    AND later.plan <> '' AND later.since > taken.since AND later.since <= ?3)
ORDER BY 1, 2, 3, 4
"""


@dataclass(frozen=True, slots=True)
class NeededFigure:
    # What its value is entered under.
    name: str
    series: str
    area: str
    # The figure's own month, which a formula may take from before the bill month.
    month: str
    label: Note
    unit: Note
    value: Decimal | None
    previous: Decimal | None
    # `entered`, `shipped`, `unconfirmed`, `missing`, or `optional` where a formula can do without.
    state: str
    notice: Note
    caution: Note | None

    @property
    def key(self) -> FigureKey:
        return self.series, self.area, self.month

    @property
    def title(self) -> str:
        return f"{say(self.label)} {self.area and text(f'ui.choice.{self.area}')}".strip()

    @property
    def facts(self) -> str:
        """Its unit, last month's value and its state."""
        states = {
            "entered": text("ui.sheet.entered"),
            "shipped": text("ui.sheet.shipped"),
            "unconfirmed": text("ui.sheet.unconfirmed"),
            "missing": text("ui.sheet.missing"),
            "optional": text("ui.sheet.optional"),
        }
        before = "-" if self.previous is None else f"{self.previous:,}"
        return f"{say(self.unit)} {text('ui.sheet.previous', value=before)} {states[self.state]}"

    @property
    def advice(self) -> str:
        return " ".join(map(say, filter(None, (self.caution, self.notice))))

    def as_json(self) -> dict[str, object]:
        plain = ("name", "series", "month", "value", "previous", "state")
        return {
            **{field: getattr(self, field) for field in plain},
            "area": self.area or None,
            **in_both(self.unit, name="unit"),
            **in_both(self.notice, *filter(None, [self.caution]), name="notice"),
        }


class UnitPrice(NamedTuple):
    """One that is None cannot be known yet."""

    label: Note
    plans: list[str]
    area: str
    value: Decimal | None
    previous: Decimal | None

    @property
    def title(self) -> str:
        return f"{say(self.label)} {self.area and text(f'ui.choice.{self.area}')}".strip()

    def as_json(self) -> dict[str, object]:
        facts = self._asdict() | {"area": self.area or None}
        return facts | in_both(self.label, name="label")


class FigureSheet(NamedTuple):
    month: str
    figures: list[NeededFigure]
    units: list[UnitPrice]
    # A plan reads JEPX's half-hours, which come only from its files.
    needs_spot_prices: bool

    def named(self, name: str) -> NeededFigure:
        by_name = {figure.name: figure for figure in self.figures}
        if name not in by_name:
            raise refusal("fault.not_one_of", name, value=name, choices=", ".join(by_name))
        return by_name[name]

    def as_json(self) -> dict[str, object]:
        return self._asdict() | {
            "figures": [figure.as_json() for figure in self.figures],
            "units": [unit.as_json() for unit in self.units],
        }


class _Noting(Figures):
    """Notes what rating asks for. What it lacks is 0, so that rating asks for the rest."""

    def __init__(self, figures: Figures) -> None:
        super().__init__({})
        self.known = figures.known
        # Whether each is needed, or only wins over a formula.
        self.asked: dict[FigureKey, bool] = {}

    def get(self, series: str, area: str, month: str) -> Figure | None:
        self.asked.setdefault((series, area, month), False)
        return super().get(series, area, month)

    def need(self, series: Sequence[str], area: str, month: str) -> list[Figure]:
        keys = [(name, area, month) for name in series]
        self.asked |= dict.fromkeys(keys, True)
        return [self.known.get(key) or Figure(*key, Decimal(0)) for key in keys]


def _bases(book: Book, rates: Rates, month: str) -> list[UnitBasis]:
    """Of the contracts that may have a bill. Before any, of the terms in use or its own."""
    days = (day_in(shift(month, -1), 1), day_in(month, 31), day_in(shift(month, -2), 1))
    bases = [UnitBasis(*row) for row in book.store.sql(_BASES, *map(str, days))]
    if book.store.sql("SELECT 1 FROM contract LIMIT 1"):
        return [basis for basis in bases if rates.catalogue.history(basis.plan)]
    chosen = terms_in_use(book) or [source.terms for source in own_sources(book.store)]
    return [
        UnitBasis(code, area, None, True)
        for code in rates.catalogue.codes()
        if code.partition("/")[0] in chosen
        for area in rates.catalogue.history(code)[-1].areas
    ]


def _with_figures(rates: Rates, figures: Figures) -> Rates:
    return Rates(rates.catalogue, figures, rates.plan_prices, rates.spot, rates.subsidised)


def _units(
    rates: Rates, basis: UnitBasis, month: str
) -> Iterator[tuple[kinds.AnyCharge, str, Decimal | None]]:
    """Each charge whose unit moves by the month, with the area and the unit."""
    plan, area, voltage, lag = terms_on(rates, basis, month)
    known = monthly_units(rates, plan, area, voltage, month, shift(month, lag))
    for code, charge in plan.charges.items():
        if code in known:
            unknown = charge.kind == "subsidy" and not _has_subsidy(rates, voltage, month)
            yield charge, area, None if unknown else known[code][0]
        elif isinstance(charge, kinds.Fuel | kinds.Market | kinds.Surcharge) or getattr(
            charge, "monthly", False
        ):
            yield charge, area, None
        if isinstance(charge, kinds.Fuel) and charge.first_block:
            with suppress(Hold):
                of_month = shift(month, lag * (charge.unit_month == "reading_month"))
                first_block_amount(rates, charge, area, of_month)


def _has_subsidy(rates: Rates, voltage: str, month: str) -> bool:
    """A draft takes an unknown subsidy to be none, but an invoice needs an answer."""
    series = SUBSIDIES[voltage]
    if month < rates.figures.months_of(series)[0]:
        return True
    try:
        return bool(rates.figures.need([series], "", month))
    except Hold:
        return False


@cache
def _notices() -> dict[str, Note]:
    """Where each shipped series is published."""
    written = files("yakkan_tariffs").joinpath("notices.toml").read_text(encoding="utf-8")
    return {
        series: own_label(*(f"{notice[tongue]} {notice['address']}" for tongue in ("ja", "en")))
        for notice in tomli.loads(written)["notices"]
        for series in notice["series"]
    }


def _unit_of(series: str, charge: kinds.AnyCharge | None) -> Note:
    if is_known(f"ui.unit.{series}"):
        return note(f"ui.unit.{series}")
    block, per = getattr(charge, "first_block", None), getattr(charge, "per", "kWh")
    if per == "contract" or (block and block.series == series):
        return note("ui.sheet.yen")
    return note("ui.sheet.rate") if per == "charges" else note("ui.sheet.yen_per", per=per)


def _needed(rates: Rates, bases: list[UnitBasis], month: str) -> list[NeededFigure]:
    noting = _Noting(rates.figures)
    noted = _with_figures(rates, noting)
    readers: dict[str, kinds.AnyCharge] = {}
    for basis in bases:
        for charge, _, _ in _units(noted, basis, month):
            for reader in (charge, getattr(charge, "first_block", None)):
                readers[getattr(reader, "series", None) or ""] = charge
    known, every = rates.figures.known, series_of(rates.catalogue)
    places, figures = Counter(key[:2] for key in noting.asked), []
    for key, needed in sorted(noting.asked.items(), key=lambda asked: not asked[1]):
        series, area, of_month = key
        now, before = known.get(key), known.get((series, area, shift(of_month, -1)))
        reader, title = readers.get(series), f"ui.series.{series}"
        if now is None:
            state = "missing" if needed else "optional"
        else:
            state = "unconfirmed" if now.second_hand else "shipped" if now.source else "entered"
        by_terms = note("ui.sheet.notice.terms", clause=reader.clause if reader else "")
        figures.append(
            NeededFigure(
                name="-".join(filter(None, (series, area, of_month * (places[key[:2]] > 1)))),
                series=series,
                area=area,
                month=of_month,
                label=note(title) if is_known(title) or not reader else charge_label(reader),
                unit=_unit_of(series, reader),
                value=now.value if now else None,
                previous=before.value if before else None,
                state=state,
                notice=_notices().get(series, by_terms),
                caution=every[series].caution if series in every else None,
            )
        )
    return figures


def _unit_prices(rates: Rates, bases: list[UnitBasis], month: str) -> list[UnitPrice]:
    alike: dict[tuple[object, ...], UnitPrice] = {}
    for basis in bases:
        earlier = {charge.code: unit for charge, _, unit in _units(rates, basis, shift(month, -1))}
        for charge, area, unit in _units(rates, basis, month):
            national = isinstance(charge, kinds.Subsidy | kinds.Surcharge)
            price = UnitPrice(
                charge_label(charge), [], "" if national else area, unit, earlier.get(charge.code)
            )
            plans = alike.setdefault((price.title, unit, price.previous), price).plans
            plans += [basis.plan] * (basis.plan not in plans)
    return list(alike.values())


@action
def figure_sheet(book: Book, month: str, typed: Mapping[str, str] | None = None) -> FigureSheet:
    """List the figures that this book's plans need for a bill month, with the resulting units.

    The units are as they would be with the values `typed`, by name. The book is not changed.
    """
    month, rates = values.read(values.month, month, "month"), rates_of(book.store)
    bases = _bases(book, rates, month)
    plans = (terms_on(rates, basis, month)[0] for basis in bases)
    charges = [charge for plan in plans for charge in plan.charges.values()]
    spot = any(charge.kind == "spot" or getattr(charge, "jepx", None) for charge in charges)
    sheet = FigureSheet(month, _needed(rates, bases, month), [], spot)
    for name, value in (typed or {}).items():
        if value.strip():
            key = sheet.named(name).key
            rates.figures.known[key] = Figure(*key, values.read(values.unit_price, value, name))
    return sheet._replace(units=_unit_prices(rates, bases, month))
