"""Checks on a month's drafts against what came before. They catch a slip of the keyboard."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from sqlmodel import col

from yakkan_core.billing.views import WarningView
from yakkan_core.book import Book
from yakkan_core.catalogue.rates import catalogue_of, figures_of, own_sources, rates_of
from yakkan_core.contracts.states import changes_by_contract, states_of
from yakkan_core.messages import note, say
from yakkan_sqlite.store import as_json
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.tables.pricing import Price
from yakkan_tariffs.bill import Item
from yakkan_tariffs.doubts import entered_figures
from yakkan_tariffs.months import day_in, shift
from yakkan_tariffs.ranges import limits, shipped_range
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Supply
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.units import monthly_units

USUAL_DAYS = range(25, 37)
# Use or a total is far from its history at this many times the highest, or this part of the lowest.
FAR = 2
_NOTICEABLE = {"kwh": 100, "total": 3000}
_NEGLIGIBLE_UNIT = Decimal("0.1")

_OURS = """
draft.month = ?1 AND NOT held AND draft.month >= coalesce(billed_from, '') AND NOT EXISTS (
  SELECT 1 FROM old_bill AS old WHERE old.contract = draft.contract AND old.month = draft.month)
"""
_DAYS = "CAST(julianday(draft.close) - julianday(draft.first_day) AS INTEGER)"
_ODD = f"""
SELECT contract, {_DAYS}, kwh, first_day <> start AND close IS NOT "end"
FROM draft JOIN contract USING (contract) WHERE :whose AND {_OURS}
  AND (kwh = 0 OR {_DAYS} NOT BETWEEN {USUAL_DAYS[0]} AND {USUAL_DAYS[-1]})
"""
# Each figure is for 30 days. The history is the last three months and this month last year.
# It is read in its own order, and only a contract that has some is looked up.
_HISTORY = f"""
WITH past AS (
  SELECT contract, CAST(reading.kwh AS INTEGER) AS kwh, NULL AS total,
    CASE WHEN NOT held AND {_DAYS} >= 15
      THEN CAST(julianday(read_on) - julianday(since) AS INTEGER) END AS days
  FROM draft CROSS JOIN reading USING (contract)
  WHERE :whose AND draft.month = ?1 AND since < first_day AND since >= date(first_day, '-380 days')
    AND julianday(first_day) - julianday(since) NOT BETWEEN 101 AND 350
  UNION ALL
  SELECT contract, kwh, total, CAST(julianday(close) - julianday(first_day) AS INTEGER)
  FROM issued_bill AS issued WHERE :whose AND month IN (?2, ?3, ?4, ?5)
    AND invoice NOT IN (SELECT invoice FROM void) AND NOT EXISTS (
      SELECT 1 FROM issued_bill AS later WHERE later.contract = issued.contract
        AND later.month = issued.month AND later.revision > issued.revision)
  UNION ALL
  SELECT contract, kwh, total, 30 FROM old_bill WHERE :whose AND month IN (?2, ?3, ?4, ?5))
SELECT contract, {_DAYS}, kwh, low_kwh, high_kwh, total, low_total, high_total
FROM (
  SELECT contract, min(kwh * 30 / days) AS low_kwh, max(kwh * 30 / days) AS high_kwh,
    min(total * 30 / days) AS low_total, max(total * 30 / days) AS high_total
  FROM past WHERE days >= 15 GROUP BY contract
) CROSS JOIN draft USING (contract) CROSS JOIN contract USING (contract)
WHERE {_OURS} AND {_DAYS} >= 15 ORDER BY contract, first_day
"""


def odd_bills(book: Book, month: str, only: str | None = None) -> Iterator[WarningView]:
    """Warn of odd periods, use or totals, among the bills that are ours, issued or not."""
    earlier = [shift(month, -back) for back in (1, 2, 3, 12)]

    def rows(query: str) -> Sequence[Any]:
        whose = "contract = ?6" if only else "?6 IS NULL"
        return book.store.sql(query.replace(":whose", whose), month, *earlier, only)

    for contract, days, kwh, regular in rows(_ODD):
        if days > USUAL_DAYS[-1] or (regular and days not in USUAL_DAYS):
            yield WarningView(note("warning.odd_period", days=days), contract)
        if kwh == 0 and (regular or days >= 15):
            yield WarningView(note("warning.no_use"), contract)
    for contract, days, *figures in rows(_HISTORY):
        for name, (value, low, high) in zip(_NOTICEABLE, (figures[:3], figures[3:]), strict=True):
            if value and low is not None and _far(value * 30 // days, low, high, _NOTICEABLE[name]):
                facts = {"value": f"{value:,}", "low": f"{low:,}", "high": f"{high:,}"}
                yield WarningView(note(f"warning.unusual_{name}", **facts), contract)
                break


def _far(value: int, low: int, high: int, noticeable: int) -> bool:
    above = value >= high * FAR and value - high >= noticeable
    return above or (value * FAR <= low and low - value >= noticeable)


class UnitPair(NamedTuple):
    item: Item
    area: str
    voltage: str
    now: Decimal
    before: Decimal | None


class UnitBasis(NamedTuple):
    """All that decides which monthly units a contract's bill has."""

    plan: str
    area: str | None
    voltage: str | None
    by_use: bool


_UNIT_BASES = """
draft.plan, area, voltage, coalesce(reading_day, 1) = 1 AND month_basis IS NOT 'reading'
FROM draft JOIN contract USING (contract) WHERE month = ? AND NOT held
"""


def unit_bases(book: Book, month: str, contracts: list[str]) -> dict[tuple[str, str], UnitBasis]:
    """The basis of each of these contracts' bills, by contract and plan."""
    query = f"SELECT contract, {_UNIT_BASES} AND contract IN (SELECT value FROM json_each(?))"
    rows = book.store.sql(query, month, as_json(contracts))
    return {(contract, rest[0]): UnitBasis(*rest) for contract, *rest in rows}


def units_in_use(book: Book, month: str) -> list[UnitPair]:
    """The month's unit prices under each plan that has a bill, beside last month's."""
    rates = rates_of(book.store)
    rows = book.store.sql(f"SELECT DISTINCT {_UNIT_BASES}", month)
    pairs = (pair for row in rows for pair in units_on(rates, UnitBasis(*row), month))
    return list({(pair.item.ref, pair.voltage): pair for pair in pairs}.values())


def terms_on(rates: Rates, basis: UnitBasis, month: str) -> tuple[Plan, str, str, int]:
    """A basis's plan, area and voltage, and how many months after its bill month it is read."""
    general = rates.catalogue.nearest(basis.plan, day_in(month, 1))
    assert general is not None
    area, voltage = general.supplied_at(basis.area, basis.voltage)
    plan = rates.catalogue.plan_on(basis.plan, general.since, area, voltage) or general
    return plan, area, voltage, int(general.voltage == "high" and basis.by_use)


def units_on(rates: Rates, basis: UnitBasis, month: str) -> list[UnitPair]:
    """The month's unit prices on one basis, beside last month's."""
    plan, area, voltage, lag = terms_on(rates, basis, month)
    now, before = (
        monthly_units(rates, plan, area, voltage, one, shift(one, lag))
        for one in (month, shift(month, -1))
    )
    return [
        UnitPair(item, area, voltage, unit, before[charge][0] if charge in before else None)
        for charge, (unit, item) in now.items()
    ]


def odd_units(pairs: list[UnitPair]) -> Iterator[WarningView]:
    for item, area, _, now, before in pairs:
        if before is None or item.kind == "subsidy":
            continue
        flipped = now * before < 0 and abs(now - before) > _NEGLIGIBLE_UNIT
        if flipped or abs(now - before) >= limits()["units"]["adjustment"]["step"]:
            labels = {lang: " ".join(say(one, lang) for one in item.label) for lang in ("ja", "en")}
            key = "warning.unit_sign" if flipped else "warning.unit_jump"
            where = "" if item.kind == "surcharge" else f" ({area})"
            yield WarningView(note(key, **labels, area=where, now=now, before=before))


def odd_figures(book: Book, pairs: list[UnitPair]) -> Iterator[WarningView]:
    """Entered figures behind the month's units that moved by more than their usual step."""
    figures, catalogue, own = (
        figures_of(book.store),
        catalogue_of(book.store),
        own_sources(book.store),
    )
    used = {figure for pair in pairs for figure in entered_figures(figures, pair.item)}
    steps = {name: shipped_range("series", name).step for name in limits()["series"]}
    for terms in {source.terms for source in own if "ranges" in source.text}:
        for version in catalogue.versions(terms)[-1:]:
            stated = (version.plan(name).ranges for name in version.plan_names)
            steps |= {
                name: sane.step for ranges in stated for name, sane in ranges.items() if sane.step
            }
    for series, area, month, value, _ in sorted(used):
        before = figures.known.get((series, area, shift(month, -1)))
        step = steps.get(series)
        if before and step and before.value and abs(value - before.value) >= step:
            facts = {"series": f"{series} {area}".strip(), "month": month, "value": value}
            yield WarningView(note("warning.figure_step", **facts, before=before.value))


def unlike_their_plans(book: Book, month: str) -> Iterator[WarningView]:
    """Contracts' prices that take effect about now, at twice or half their plan's."""
    store, recent = (
        book.store,
        col(Price.since).between(day_in(shift(month, -1), 1), day_in(month, 31)),
    )
    own = store.find(Price, recent, col(Price.contract) != "", col(Price.value) != Decimal(0))
    if not own:
        return
    rates, codes = rates_of(store), list({price.contract for price in own})
    changes = changes_by_contract(store, codes)
    contracts = {found.contract: found for found in store.find(Contract, contract=codes)}
    older = store.find(Price, col(Price.since) < day_in(shift(month, -1), 1), contract=codes)
    # `odd_prices` sets a revised price against the one before.
    revised = {(price.contract, price.name) for price in older}
    for price in own:
        contract = contracts.get(price.contract)
        if contract is None or (price.contract, price.name) in revised:
            continue
        states = states_of(contract, changes.get(price.contract, ()))
        supply = Supply(states, contract.area or "", contract.voltage or "")
        plan = rates.plan_on(supply.state_on(price.since).plan, supply, price.since)
        if plan and (general := rates.price_on(supply, plan, price.name, price.since)):
            low, high = sorted((general.value, price.value))
            if low and high >= low * FAR:
                facts = {"name": price.name, "value": price.value, "other": general.value}
                yield WarningView(note("warning.unlike_plan", **facts), price.contract)


def odd_prices(book: Book, month: str) -> Iterator[WarningView]:
    """Entered prices that take effect about now, at twice or half the price before."""
    first, last = day_in(shift(month, -1), 1), day_in(month, 31)
    revised = book.store.find(Price, col(Price.since).between(first, last))
    prices = book.store.find(Price, contract={one.contract for one in revised})
    for old, new in pairwise(prices):
        alike = (old.contract, old.plan, old.name) == (new.contract, new.plan, new.name)
        low, high = sorted((old.value, new.value))
        if alike and first <= new.since <= last and low and high >= low * FAR:
            names = {"ja": f"{new.plan} {new.name}".strip(), "en": f"{new.plan} {new.name}".strip()}
            reason = note("warning.unit_jump", **names, area="", now=new.value, before=old.value)
            yield WarningView(reason, new.contract)
