"""Gathering what rating needs for a batch of contracts in one month."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache, partial
from operator import attrgetter
from typing import NamedTuple, TypeVar

from sqlmodel import and_, col, or_

from yakkan_core.billing.choices import add_choices
from yakkan_core.billing.contract_inputs import ContractInputs
from yakkan_core.billing.past_demand import past_demands
from yakkan_core.billing.register_holds import register_holds
from yakkan_core.catalogue.rates import price_lists
from yakkan_core.contracts.events import add_events
from yakkan_core.contracts.states import changes_by_contract, outside_supply, states_of
from yakkan_core.messages import Note, note
from yakkan_core.metering.calendar import Schedules
from yakkan_core.metering.estimates import gives_use, stands, with_estimates, working_of
from yakkan_core.metering.joining import plain_half_hours
from yakkan_core.metering.readings import bands_of
from yakkan_core.metering.runs import (
    StoredRun,
    final_values,
    half_hours_between,
    load_runs,
    overlaid,
)
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.contracts import Contract, Event
from yakkan_sqlite.tables.metering import Estimate, Reading
from yakkan_tariffs.bands import band_table
from yakkan_tariffs.deemed_readings import share_usage
from yakkan_tariffs.money import ZERO
from yakkan_tariffs.months import DAY, day_in, month_of, months_through, shift
from yakkan_tariffs.periods import (
    Period,
    period_between,
)
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Supply
from yakkan_tariffs.usage import MISSING, NO_HISTORY, DemandHistory, HalfHours, Usage

R = TypeVar("R", Reading, Event, Estimate)
_PLAN = attrgetter("plan")


class Case(NamedTuple):
    """One period of one contract, ready to be rated unless it has `reasons` to be held."""

    contract: Contract
    supply: Supply
    period: Period
    usage: Usage
    reading: Reading | None
    reasons: list[Note]
    # For the bill: the working of an estimate that stands in for the reading.
    notes: Sequence[Note] = ()
    # Its half-hours are of runs that meet or are provisional, so they may clash.
    crowded: bool = False


def months_of(periods: Iterable[Period]) -> list[str]:
    """The calendar months that the periods touch."""
    spans = (months_through(month_of(one.first), month_of(one.last)) for one in set(periods))
    return sorted({month for span in spans for month in span})


def _by_contract(records: list[R]) -> dict[str, list[R]]:
    grouped: dict[str, list[R]] = {}
    for record in records:
        grouped.setdefault(record.contract, []).append(record)
    return grouped


def _lookback(rates: Rates, *codes: str) -> int | None:
    plans = (plan for code in codes for plan in rates.catalogue.history(code))
    ratchets = [plan.ratchet for plan in plans if plan.ratchet]
    if any(ratchet.until_agreed == "freeze" for ratchet in ratchets):
        return None
    return max((max(one.months, one.agreed_months or 0) for one in ratchets), default=0)


def cases_of(
    store: Store,
    rates: Rates,
    contracts: Sequence[Contract],
    month: str,
    with_demand: bool = False,
    as_they_are: bool = False,
) -> Iterator[Case]:
    """Every period that is due a bill in that month. Call while reading or writing.

    `with_demand` brings all past demand and its half-hours, needed by its own plans or not.
    With `as_they_are` no use will be supplied for a case that has none, so it needs no past.
    """
    files, lost = _files(store, rates, contracts, month)
    for file in files if with_demand else ():
        file.lookback = None
    for contract in lost:
        yield _without_terms(contract, month)
    _add_readings(store, files, month)
    add_choices(store, rates, files, month, for_any_plan=with_demand)
    due = [(file, periods) for file in files if (periods := file.periods_in(month))]
    months = months_of(
        _metered(file, period) if period.ends else period
        for file, periods in due
        for period, _ in periods
    )
    codes = [file.contract.contract for file, _ in due]
    plain = plain_half_hours(store, codes, months)
    runs = load_runs(store, [code for code, one in plain.items() if one is None], months)
    unread = {
        code
        for code, (file, periods) in zip(codes, due, strict=True)
        if as_they_are and code not in runs and _has_no_use(file, periods, plain.get(code))
    }
    by_demand = [f for f, _ in due if f.lookback != 0 and f.contract.contract not in unread]
    past = past_demands(store, by_demand, month, with_half_hours=with_demand)
    for file, periods in due:
        code = file.contract.contract
        half_hours, history = None, NO_HISTORY
        if code in unread:
            plain.pop(code, None)
            history = NO_HISTORY if file.lookback == 0 else DemandHistory(month)
        elif file.lookback != 0:
            half_hours, history = next(past)
        for period, reading in periods:
            close = _metered(file, period).close if period.ends else period.close
            span, metered = (period.first, close), plain.get(code)
            if crowded := code in runs:
                metered = HalfHours(period.first, final_values(runs[code], *span))
            elif metered and (days := metered.between(*span)) is not metered.watt_hours:
                metered = HalfHours(period.first, days)
            usage = _usage(reading, half_hours or metered, history)
            reasons = _faults(store, file, period, len(periods)) if reading else []
            reasons += register_holds(store, file, reading) if reading else ()
            if file.supply.equipment and reading is None and file.schedule.reading_day is None:
                reasons.append(note("held.missing_reading_day"))  # nothing else sets its cycle
            notes = file.estimated.get(period.first, ())
            unsettled = (
                _provisional_days(period._replace(close=close), runs[code]) if crowded else []
            )
            if notes or (unsettled and gives_use(reading)):
                usage.half_hours = _without(usage.half_hours, period)
            elif unsettled:
                reasons.append(note("held.provisional", first=unsettled[0], last=unsettled[-1]))
            case = Case(file.contract, file.supply, period, usage, reading, reasons, notes, crowded)
            if (rule := file.plan.settings.deemed_readings) and not reasons:
                yield from _cut_at_deemed_readings(file, case, rule.clause)
            else:
                yield case


def _has_no_use(
    file: ContractInputs, periods: Sequence[tuple[Period, Reading | None]], known: HalfHours | None
) -> bool:
    """Whether its one period has no reading, and begins after the last of its half-hours."""
    period, reading = periods[0]
    if reading or file.supply.equipment:
        return False
    return known is None or (period.first - known.first).days >= len(known.watt_hours)


def _metered(file: ContractInputs, period: Period) -> Period:
    """The last period of a supply, with the day that it ended if the terms bill that day's kWh."""
    return period._replace(close=period.close + DAY) if file.plan.settings.end_day else period


def _cut_at_deemed_readings(file: ContractInputs, case: Case, clause: str) -> list[Case]:
    """Each part has its own month's units, but all are billed in the reading's month."""
    periods = file.deemed_periods(case.period, case.reading)
    if not periods:
        return [case]
    usages = share_usage(case.usage, periods, band_table(file.plan, file.supply.day_hours), clause)
    return [
        case._replace(period=period, usage=usage)
        for period, usage in zip(periods, usages, strict=True)
    ]


def _provisional_days(period: Period, runs: list[StoredRun]) -> list[date]:
    if not any(run.grade.provisional for run in runs):
        return []
    span = (runs, period.first, period.close)
    unsettled = (overlaid(*span) >= 0) & (final_values(*span) < 0)
    return [period.first + DAY * at for at, day in enumerate(unsettled) if day.any()]


def _without(half_hours: HalfHours | None, period: Period) -> HalfHours | None:
    """The period is billed on its kWh alone. Earlier days may still give a standby baseline."""
    if half_hours is None:
        return None
    low, high = (max((day - half_hours.first).days, 0) for day in (period.first, period.close))
    watt_hours = half_hours.watt_hours.copy()
    watt_hours[low:high] = MISSING
    return HalfHours(half_hours.first, watt_hours)


def _without_terms(contract: Contract, month: str) -> Case:
    """Its terms were taken out on another machine."""
    first = day_in(month, 1)
    period = Period(first, first + DAY, month, None, False, False, month, month)
    reasons = [note("held.no_terms", plan=contract.plan, day=first)]
    return Case(contract, Supply(states_of(contract), ""), period, Usage(), None, reasons)


def _files(
    store: Store, rates: Rates, contracts: Sequence[Contract], month: str
) -> tuple[list[ContractInputs], list[Contract]]:
    codes = [contract.contract for contract in contracts]
    changes = changes_by_contract(store, codes)
    prices = price_lists(store, contract=codes)
    events = _by_contract(store.find(Event, contract=codes))
    schedules, first_day = Schedules(store), day_in(month, 1)
    plan_of = cache(partial(rates.catalogue.nearest, day=first_day))
    lookback_of = cache(partial(rates.once, _lookback))
    files, lost = [], []
    for contract in contracts:
        code = contract.contract
        plan = plan_of(contract.plan)
        if plan is None:
            lost.append(contract)
            continue
        area, voltage = plan.supplied_at(contract.area, contract.voltage)
        supply = Supply(
            states_of(contract, changes.get(code, ())),
            area,
            voltage,
            contract.service_area != "no",
            prices.get(code, {}),
            contract.day_hours,
            contract.metering_correction or ZERO,
            contract.standby_meter == "shared",
            contract.standby_baseline,
            power_factor=contract.power_factor,
        )
        schedule = schedules.of(contract, plan)
        if code in events:
            add_events(supply, events[code], schedule)
        lookback = lookback_of(*map(_PLAN, supply.states))
        files.append(ContractInputs(contract, supply, schedule, lookback, plan))
    return files, lost


def _add_readings(store: Store, files: list[ContractInputs], month: str) -> None:
    """The readings near the month and the last one before them; all where demand looks back."""
    low, high = day_in(shift(month, -2), 1), day_in(shift(month, 4), 1)
    nearby = [file.contract.contract for file in files if file.lookback == 0]
    near = and_(col(Reading.read_on) >= low, col(Reading.since) < high)
    found = store.find(Reading, or_(near, col(Reading.month).is_not(None)), contract=nearby)
    readings = _by_contract(found)
    unanchored = [code for code in nearby if code in readings and readings[code][0].since >= low]
    for code, since in store.sql(
        "SELECT contract, max(since) FROM reading"
        " WHERE contract IN (SELECT value FROM json_each(?)) AND read_on < ? GROUP BY contract",
        *(as_json(unanchored), low),
    ):
        readings[code][:0] = store.find(Reading, contract=code, since=date.fromisoformat(since))
    whole = [file.contract.contract for file in files if file.lookback != 0]
    readings |= _by_contract(store.find(Reading, contract=whole))
    estimates = _by_contract(store.find(Estimate, contract=[*nearby, *whole]))
    for file in files:
        code, start, end = file.contract.contract, file.contract.start, file.contract.end
        read = readings.get(code, [])
        if code in estimates:
            standing = [one for one in estimates[code] if stands(store, one)]
            file.estimated = {one.since: working_of(one) for one in standing}
            read = with_estimates(store.find(Reading, contract=code), standing)
        for one in read:
            period = period_between(
                file.schedule,
                start,
                end,
                one.since,
                one.read_on,
                one.month,
                one.cycle_from,
                one.cycle_to,
            )
            file.read.append((period, one))


def _usage(reading: Reading | None, half_hours: HalfHours | None, history: DemandHistory) -> Usage:
    if reading is None:
        return Usage(None, {}, None, None, None, half_hours, history)
    bands = bands_of(reading) if reading.bands else {}
    demand = (reading.max_kw, reading.reserve_max_kw)
    return Usage(reading.kwh, bands, reading.power_factor, *demand, half_hours, history)


def _faults(store: Store, file: ContractInputs, period: Period, in_month: int) -> list[Note]:
    """What is wrong between a reading and its neighbours. Some of it only a sync can bring."""
    reasons = []
    if outside_supply(file.contract, period.first, period.close):
        reasons.append(note("held.outside_supply", first=period.first, close=period.close))
    before = None
    for other, _ in file.read:
        if (
            other.first != period.first
            and other.first < period.close
            and period.first < other.close
        ):
            reasons.append(note("held.overlap", first=other.first, close=other.close))
        elif other.first < period.first:
            before = other
    if before and before.close < period.first and not _bridged(store, file, before, period):
        reasons.append(note("held.reading_gap", first=before.close, close=period.first))
    if in_month > 1:
        together = [reading for other, reading in file.read if other.month == period.month]
        if not any(one.month or one.cycle_from or one.cycle_to for one in together):
            dates = ", ".join(str(one.read_on) for one in together)
            reasons.append(note("held.two_readings", month=period.month, dates=dates))
    return reasons


def _bridged(store: Store, file: ContractInputs, before: Period, period: Period) -> bool:
    """A gap of whole bill months is billed from half-hours, where it has them."""
    if shift(before.month, 1) >= period.month:
        return False
    gap = half_hours_between(store, file.contract.contract, before.close, period.first, final=True)
    return bool(gap.watt_hours.min() >= 0)
