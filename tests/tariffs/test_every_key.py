"""No key is accepted and ignored: change any one in a packaged file, and something gives."""

import re
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import product

import numpy as np
import pytest

from tests.tariffs.any_plan import MARKETS, SOURCES, rates_under, sizes_of
from yakkan_tariffs.catalogue import Catalogue
from yakkan_tariffs.months import DAY, day_in, shift
from yakkan_tariffs.notes import Hold
from yakkan_tariffs.periods import Schedule, period_between
from yakkan_tariffs.rating import rate
from yakkan_tariffs.supply import (
    Fitting,
    Outage,
    Payer,
    Price,
    StandbyUse,
    State,
    Supply,
    Suspension,
    TakenOption,
)
from yakkan_tariffs.termsfile.source import BadTerms, Source
from yakkan_tariffs.usage import DemandHistory, HalfHours, Usage

# The tables that rating reads. A key of any other must at least reach a plan.
RATED = {"charges", "prices", "bands", "holidays", "settings", "ratchet", "rounding", "voltage"}
# Within those, what is read when a figure is entered, or when readings are cut into periods.
READ_BY_CORE = {"caution", "caution_en", "deemed_readings"}
WATT_HOURS = np.random.default_rng(1).integers(100, 900, (500, 48), np.int32)
WATT_HOURS[-10, 20] = 2000  # a peak late in the period
# A formula that its terms set at nil, until a revision gives it weights.
DORMANT = "every_plan.charges.adjustment.stabiliser."


def cases(plan, area, voltage):
    """Supplies, periods and usage that between them meet every rule."""
    sizes, unit = sizes_of(plan), plan.size.unit
    names = [name for name in plan.price_names() if name not in plan.prices]
    entered = {name: [Price(date.min, Decimal(20 + at))] for at, name in enumerate(names)}
    if "minimum" in entered:
        entered["minimum"] = [Price(date.min, Decimal(300))]

    def state(size, since=date(2025, 1, 1), code=plan.code):
        return State(since, code, **({} if unit == "none" else {unit: size}))

    def case(month="2026-07", size=sizes[0], late=0, extra=0, usage=None, ends=False, **facts):
        first, close = day_in(shift(month, -1), 12) + DAY * late, day_in(month, 12) + DAY * extra
        close -= DAY * 9 * ends
        span = (first if late else date.min, close if ends else None, first, close)
        period = period_between(Schedule(12), *span, month, None, None)
        metered = HalfHours(close - DAY * 499, WATT_HOURS * (40 if unit == "kw" else 1))
        used = Usage(half_hours=None if plan.unmetered else metered, power_factor=Decimal(93))
        used.history = DemandHistory(month)
        usual = {
            "states": [state(size)],
            "prices": entered,
            "power_factor": Decimal(93),
            "equipment": [Fitting(date.min, "lamp", Decimal(w), 1) for w in (8, 11, 35, 50, 150)],
        }
        supply = Supply(area=area, voltage=voltage, **usual | facts)
        return supply, period, replace(used, **usage or {})

    def read(kwh, **bands):
        return {"kwh": Decimal(kwh), "half_hours": None, "max_kw": Decimal(5), "bands": bands}

    day, noon = date(2026, 6, 20), datetime(2026, 6, 22, 12)
    yield from (case(), case(late=4), case(late=2), case(ends=True), case(extra=6))
    yield from (case(usage=read(0)), case(usage=read(4)), case(usage=read(9000), late=9))
    yield case(usage=read(30, day=Decimal(10), living=Decimal(10), night=Decimal(10)))
    yield from (case(size=size) for size in sizes[1:])
    yield from (case(month) for month in ("2026-05", "2026-08", "2027-01", "2022-07", "2022-08"))
    yield case(states=[state(sizes[0]), state(sizes[-1], day)])
    supply, _, usage = case()
    june = (date.min, None, date(2026, 6, 1), date(2026, 7, 1), None, None, None)
    yield supply, period_between(Schedule(1, by_month_of_use=True), *june), usage
    yield case(prices={name: entered[name] for name in names if plan.price_names()[name]})
    yield case(equipment=[*supply.equipment, Fitting(day, "lamp", Decimal(20), 1)])
    yield case(suspensions=[Suspension(day, day + DAY * 5)], in_service_area=False)
    revised = {name: [*dated, Price(day, Decimal(99))] for name, dated in entered.items()}
    yield case(prices=revised | {name: [Price(day, Decimal(99))] for name in plan.prices})
    taken = [TakenOption(name, "2026-01", None, Decimal("0.1")) for name in plan.options()]
    yield case(options=taken, payer=Payer("debit", "email"), day_hours="09:00-21:00")
    yield case(options=[option._replace(value=None) for option in taken if option.name != "set"])
    heater = TakenOption("heater", "2026-01", None, Decimal(40))
    yield case(options=[heater], usage=read(0))  # a discount that reaches the minimum
    outage = Outage(day, Decimal(1), Decimal(3), Decimal(10))
    yield from (case(size=size, outages=[outage]) for size in (sizes[0], sizes[-1]))
    if unit != "kw":
        return
    yield case(size=Decimal(500), outages=[outage])
    year = {shift("2026-07", -back): Decimal(70 + back) for back in range(1, 15)}
    for demands in ({}, year | {"2026-05": Decimal(500)}, year):
        usage = read(0) | {"max_kw": Decimal(0), "history": DemandHistory("2026-07", (), demands)}
        yield case(size=None, usage=usage)
    yield case(size=None, usage=read(99) | {"max_kw": Decimal(600), "history": usage["history"]})
    yield case(size=None, equipment_added=[day], usage={"max_kw": Decimal(90)})
    for month in (6, 7, 8):
        agreed = state(Decimal(99), date(2025, month, 1))._replace(kw_since=date(2025, month, 1))
        yield case(states=[state(None), agreed], usage={"history": usage["history"]})
    use = StandbyUse(noon, noon.replace(hour=15), noon.replace(day=19, hour=8, minute=30))
    standby = {"shared_standby_meter": True, "standby_baseline": "three_days"}
    for size, hourly in ((20, False), (20, True), (600, False)):
        sized = state(Decimal(size))._replace(standby_kw=Decimal(30))
        yield case(states=[sized], standby_uses=[use._replace(hourly=hourly)], **standby)


def outcome(rates, case):
    try:
        bill = rate(rates, *case)
    except Hold as hold:
        return hold.reasons
    lines = [(line.item.to_json(), line.amount, line.notes) for line in bill.lines]
    return bill.total, lines, bill.facts, bill.notes, bill.warnings


class Baseline:
    """A file's own bills, each rated when it is first wanted."""

    def __init__(self, source):
        self.catalogue = Catalogue([source])
        self.version = self.catalogue.versions(source.terms)[0]
        self.rates = cache(lambda *market: rates_under(self.catalogue, *market))
        self.cases = cache(lambda *site: list(cases(self.version.plan(*site), *site[1:])))
        self.bill = cache(
            lambda site, market, at: outcome(self.rates(*market), self.cases(*site)[at])
        )
        self.places = {name: self.version.tree_of(name)[0] for name in self.version.plan_names}

    def sites(self, path):
        """The plans that draw on a key's table, with an area and a voltage."""
        for name, places in self.places.items():
            if any(path[: len(place)] == place for place in places):
                plan = self.version.plan(name)
                area = path[path.index("in_area") + 1] if "in_area" in path else plan.areas[0]
                high = path[path.index("at_voltage") + 1] if "at_voltage" in path else "high"
                yield name, area, "low" if plan.voltage == "low" else high

    def differs(self, path, changed):
        catalogue = Catalogue([changed])
        version = catalogue.versions(changed.terms)[0]
        try:
            sites = (
                site
                for site in self.sites(path)
                if repr(version.plan(*site)) != repr(self.version.plan(*site))
            )
            within = path[1:] if path[0] == "every_plan" else path[2:]
            if READ_BY_CORE.intersection(within) or not RATED.intersection(within):
                return any(sites)
            for site, market in ((s, m) for s in sites for m in product(MARKETS, (False, True))):
                rates = rates_under(catalogue, *market)
                # The first market meets every case, and the others only the plainest.
                listed = self.cases(*site)[: None if market == ("high", False) else 1]
                for at, case in enumerate(listed):
                    if outcome(rates, case) != self.bill(site, market, at):
                        return True
            catalogue.check(changed.terms)
        except BadTerms:
            return True
        return False


def keys_of(tree, path=()):
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from keys_of(value, (*path, key))
        else:
            yield (*path, key), value


def with_value(tree, path, value):
    key, *rest = path
    return tree | {key: with_value(tree[key], rest, value) if rest else value}


CHOICES = [
    ("cycle", "thirty_days", "none"),
    ("opening", "split", "closing"),
    ("next_period", "base", "parts"),
    ("charged", "free", "no_use"),
    ("drop", "up", "round"),
    ("ratchet", "freeze"),
    ("reading_month", "bill_month"),
    ("working", "holiday"),
    ("contract", "kW", "10A", "kVA"),
]


def other_values(value):
    """Changes that a pricing manager might make. A word is swapped for another that is known."""
    match value:
        case bool():
            return [not value]
        case int():
            return [number for number in (value + 1, value * 2, value - 1) if number > 0]
        case Decimal():
            return [value + Decimal("0.01"), value + 1]
        case str():
            known = [word for words in CHOICES if value in words for word in words if word != value]
            return known or [value + "x"]
        case [str() as hours, *rest] if re.match(r"\d\d:00-", hours):
            return [[hours.replace(":00-", ":30-"), *rest]]
        case [dict() | str(), *_]:
            return [value[1:], value[:-1]]
    return [[other_values(number)[0] for number in value]]


def ignored_keys(source):
    baseline = Baseline(source)
    layers = {key: source.tree.get(key, {}) for key in ("every_plan", "shared", "plans")}
    return [
        ".".join(path)
        for path, value in keys_of(layers)
        if not ".".join(path).startswith(DORMANT)
        and not any(
            baseline.differs(path, Source("", "", with_value(source.tree, path, other)))
            for other in (["total"] if path[-1] == "group" else other_values(value))
        )
    ]


@pytest.mark.parametrize("name", SOURCES)
def test_changing_any_key_changes_a_bill_or_is_refused(name):
    assert ignored_keys(SOURCES[name]) == []


def test_a_key_that_every_plan_overrides_is_found():
    source = SOURCES["example-lighting"]
    shadowed = source.tree | {"every_plan": {"prices": {"base": 100}}}
    assert ignored_keys(Source("", "", shadowed)) == ["every_plan.prices.base"]
