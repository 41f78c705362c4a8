"""A bill that is copied from its twin is the bill that it would have been."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from tests.tariffs.any_plan import SOURCES, rates_under, sizes_of
from yakkan_tariffs import twins
from yakkan_tariffs.catalogue import Catalogue
from yakkan_tariffs.months import DAY, day_in, shift
from yakkan_tariffs.notes import Hold, note
from yakkan_tariffs.periods import Schedule, period_between
from yakkan_tariffs.rating import rate, rate_each
from yakkan_tariffs.supply import (
    Fitting,
    Outage,
    Payer,
    Price,
    ReliefGrant,
    State,
    Supply,
    Suspension,
    TakenOption,
)
from yakkan_tariffs.termsfile.source import read_source
from yakkan_tariffs.usage import HalfHours, Usage

START, REVISED, MIDSUMMER = date(2025, 1, 1), date(2026, 6, 15), date(2026, 7, 1)
KWH = Decimal(300)
# What the packaged plans have only beside bands, or not at all.
RARE = """
format = 1
terms = "rare"
name = "Rare"
from = {since}

[every_plan]
name = "Rare"
areas = ["tokyo"]
size = {{ unit = "kva" }}
prices = {{ base = 300, energy = 30 }}
charges.base = {{ kind = "base", per = "kVA", clause = "{since}" }}
charges.energy = {{ kind = "energy", clause = "2" }}
charges.surcharge = {{ kind = "surcharge", clause = "3" }}

[plans]
irregular.settings.irregular_days = 5
closing.settings.energy_revision = "closing"
split.settings.revision = "split"
measured.charges.base.power_factor = 85
read.charges.fuel = {{ kind = "fuel", clause = "4", series = "lng", unit_month = "reading_month" }}
ratchet = {{ size.unit = "kw", charges.base.per = "kW", ratchet.clause = "1" }}
"""
FILES = {name: [source] for name, source in SOURCES.items()} | {
    "rare": [read_source("rare", RARE.format(since=day)) for day in (START, date(2026, 6, 22))]
}


def period_of(month, reading_day, late=0, extra=0, ends=False, by_use=False):
    first, close = day_in(shift(month, -1), reading_day), day_in(month, reading_day)
    first, close = first + DAY * late, close + DAY * extra
    span = (first if late else START, close if ends else None, first, close)
    return period_between(Schedule(reading_day, by_month_of_use=by_use), *span)


JULY = period_of("2026-07", 20)
PERIODS = [
    # On each side of `REVISED`, through it, and closing on it.
    *(period_of(month, day) for month in ("2026-06", "2026-07") for day in (3, 14, 15, 27)),
    JULY._replace(first=date(2026, 5, 14), close=date(2026, 6, 14), cycle_days=31),
    period_of("2026-08", 20, by_use=True),
    JULY._replace(month="2026-08"),
    JULY._replace(reading_month="2026-08"),
    JULY._replace(starts=True),
    JULY._replace(ends=True),
    period_of("2026-07", 20, late=3),
    period_of("2026-07", 20, extra=-3, ends=True),
    period_of("2026-07", 20, extra=2),
    period_of("2026-07", 20, extra=9),
]


def half_hours(watt_hours, slot):
    """All of July's use in one half-hour, and with a negative `watt_hours` that one missing."""
    days = np.zeros((JULY.days, 48), np.int32)
    days[slot // 2, slot] = watt_hours
    return HalfHours(JULY.first, days)


USAGES = [
    *(Usage(Decimal(kwh)) for kwh in ("0", "300.4", "301")),
    *(Usage(half_hours=half_hours(300_000, slot)) for slot in (2, 28)),
    Usage(),
    Usage(KWH, half_hours=half_hours(-1, 2)),
    *(Usage(KWH, power_factor=Decimal(factor)) for factor in (70, 90)),
    Usage(KWH, max_kw=Decimal(9)),
    Usage(KWH, notes=[note("warning.estimated")]),
]


def revised_prices(plan, lapsing):
    """Each price is entered for the plan, and from `REVISED` is a yen more or has lapsed."""
    prices = {}
    for name in plan.price_names():
        old = Price(START, plan.prices.get(name, Decimal(20)), None, "plan")
        new = Price(REVISED, old.value + 1, None, "plan")
        prices[name] = [old._replace(through=REVISED - DAY)] if lapsing else [old, new]
    return prices


def households(plan):
    """A plain one, and then those that differ from it in one thing."""
    unit, sizes = plan.size.unit, sizes_of(plan)

    def state(since=START, size=sizes[0], **more):
        return State(since, plan.code, **({} if size is None else {unit: size}), **more)

    lamps = [Fitting(START, "lamp", Decimal(8), 1)] if plan.unmetered else ()
    plain = Supply([state()], plan.areas[0], plan.voltage, equipment=lamps)
    relieved = {"surcharge_relief": Decimal("0.8")}
    particulars = [
        {"states": [state(size=sizes[-1])]},
        {"states": [state(**relieved)]},
        {"states": [state(), state(MIDSUMMER, sizes[-1])]},
        {"states": [state(**relieved), state(date(2026, 1, 1))]},
        {"area": plan.areas[-1]},
        {"voltage": "high" if plan.voltage == "low" else "low"},
        {"in_service_area": False},
        {"prices": {name: [Price(START, Decimal(7), None, "contract")] for name in plan.prices}},
        {"metering_correction": Decimal("0.001")},
        {"suspensions": [Suspension(START, None)]},
        {"outages": [Outage(MIDSUMMER, Decimal(1), Decimal(3), Decimal(10))]},
        {"relief_grants": [ReliefGrant(date(2026, 4, 1), "2026-04", Decimal("0.4"))]},
        {"power_factor": Decimal(93)},
        {"options": [TakenOption(name, "2026-01") for name in plan.options()]},
        {"payer": Payer("debit", "email")},
    ]
    return [
        (plain, JULY, Usage(KWH)),
        *((plain, period, Usage(KWH)) for period in PERIODS),
        *((plain, JULY, usage) for usage in USAGES),
        *((replace(plain, **particular), JULY, Usage(KWH)) for particular in particulars),
    ]


def told(rated):
    if isinstance(rated, Hold):
        return rated.reasons
    lines = [
        (line.item.to_json(), line.group, repr((line.quantity, line.price, line.exact)), line.notes)
        for line in rated.lines
    ]
    return rated._replace(lines=lines, facts=repr(rated.facts), likeness=None)


@pytest.mark.parametrize("lapsing", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_no_bill_of_any_plan_changes_for_having_a_twin(name, lapsing, monkeypatch):
    catalogue, terms = Catalogue(FILES[name]), FILES[name][0].terms
    codes = [f"{terms}/{plan}" for plan in catalogue.versions(terms)[-1].plan_names]
    plans = [catalogue.plan_on(code, MIDSUMMER) for code in codes]
    prices = {plan.code: revised_prices(plan, lapsing) for plan in plans}
    due = [household for plan in plans for household in households(plan)]

    def bills():
        """One at a time, so that each meets all before it."""
        rates = replace(rates_under(catalogue, "high", False), plan_prices=prices)
        return [rated for one in due for rated in rate_each(rates, [one])]

    with_twins = bills()
    monkeypatch.setattr(twins, "_MOST_KEPT", 0)
    assert list(map(told, with_twins)) == list(map(told, bills()))
    lines = [id(one.lines) for one in with_twins if not isinstance(one, Hold)]
    assert (len(set(lines)) < len(lines)) == any(twins._goes_by_kwh(None, plan) for plan in plans)


def test_twins_keep_their_own_days_and_part_at_a_revision():
    rates = rates_under(Catalogue(), "high", True)
    rates.plan_prices = {"hokkaido/b": {"tier1": [Price(date(2026, 5, 15), Decimal(30))]}}
    supply = Supply([State(START, "hokkaido/b", Decimal(30))], "hokkaido")
    periods = [period_of("2026-06", day) for day in (15, 27, 14)]
    first, twin, earlier = (rate(rates, supply, one, Usage(Decimal(100))) for one in periods)
    assert (twin.lines is first.lines, twin.period) == (True, periods[1])
    # 100 kWh at the revised 30 yen. A period that opens on the 14th has a day at 35.22.
    energy = [
        sum(x.amount for x in one.lines if x.item.kind == "energy") for one in (twin, earlier)
    ]
    assert energy[0] == 3000 < energy[1]
