"""Gathering what rating needs for a batch of contracts in one month."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from sqlmodel import and_, col, or_

from yakkan_core.contracts.events import add_events
from yakkan_core.contracts.states import area_of, changes_by_contract, outside_supply, states_of
from yakkan_core.messages import Note, note
from yakkan_core.metering.calendar import Schedules
from yakkan_core.metering.readings import bands_of
from yakkan_core.metering.runs import (
    StoredRun,
    half_hours_between,
    load_runs,
    months_with_runs,
    overlaid,
)
from yakkan_core.pricing.rates import price_lists
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.contracts import Contract, Event
from yakkan_sqlite.tables.metering import Demand, Reading
from yakkan_sqlite.tables.pricing import Price
from yakkan_tariffs.money import ZERO
from yakkan_tariffs.months import DAY, day_in, month_of, months_through, shift
from yakkan_tariffs.periods import (
    Period,
    Schedule,
    first_bill_month,
    period_between,
    unread_period,
)
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Supply
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.usage import DemandHistory, HalfHours, PastDemand, Usage, kw_of

R = TypeVar("R", Reading, Event, Demand)


class Case(NamedTuple):
    """One period of one contract, ready to be rated unless it has `reasons` to be held."""

    contract: Contract
    supply: Supply
    period: Period
    usage: Usage
    reading: Reading | None
    reasons: list[Note]


@dataclass(slots=True)
class _File:
    """One contract's papers."""

    contract: Contract
    supply: Supply
    schedule: Schedule
    # How many months of demand its plans look back over; None for all of them.
    lookback: int | None
    read: list[tuple[Period, Reading]] = field(default_factory=list)

    def periods_in(self, month: str) -> Sequence[tuple[Period, Reading | None]]:
        if read := [pair for pair in self.read if pair[0].month == month]:
            return read
        contract, periods = self.contract, [period for period, _ in self.read]
        unread = unread_period(self.schedule, contract.start, contract.end, month, periods)
        return [(unread, None)] if unread else []


def _by_contract(records: list[R]) -> dict[str, list[R]]:
    grouped: dict[str, list[R]] = {}
    for record in records:
        grouped.setdefault(record.contract, []).append(record)
    return grouped


def _plan_of(rates: Rates, code: str, day: date) -> Plan | None:
    return rates.catalogue.nearest(code, day)


def _lookback(rates: Rates, code: str) -> int | None:
    ratchets = [plan.ratchet for plan in rates.catalogue.history(code) if plan.ratchet]
    if any(ratchet.until_agreed == "freeze" for ratchet in ratchets):
        return None
    return max((max(one.months, one.agreed_months or 0) for one in ratchets), default=0)


def cases_of(
    store: Store, rates: Rates, contracts: Sequence[Contract], month: str
) -> Iterator[Case]:
    """Every period that is due a bill in that month. Call while reading or writing."""
    files, lost = _files(store, rates, contracts, month)
    for contract in lost:
        yield _without_terms(contract, month)
    _add_readings(store, files, month)
    due = [(file, periods) for file in files if (periods := file.periods_in(month))]
    with_runs = months_with_runs(store)
    spans = {(one.first, one.last) for _, periods in due for one, _ in periods}
    months = {
        one for first, last in spans for one in months_through(month_of(first), month_of(last))
    }
    codes = [file.contract.contract for file, _ in due]
    runs = load_runs(store, codes, months.intersection(with_runs))
    by_demand = [file.contract.contract for file, _ in due if file.lookback != 0]
    demands = _by_contract(store.find(Demand, contract=by_demand))
    for file, periods in due:
        code = file.contract.contract
        half_hours, history = None, DemandHistory()
        if file.lookback != 0:
            half_hours, history = _past(store, file, month, with_runs, demands.get(code, []))
        for period, reading in periods:
            usage = _usage(period, reading, runs.get(code))
            usage.half_hours, usage.history = half_hours or usage.half_hours, history
            reasons = _faults(store, file, period, len(periods)) if reading else []
            yield Case(file.contract, file.supply, period, usage, reading, reasons)


def _without_terms(contract: Contract, month: str) -> Case:
    """Its terms were taken out on another machine."""
    first = day_in(month, 1)
    period = Period(first, first + DAY, month, None, False, False, month, month)
    reasons = [note("held.no_terms", plan=contract.plan, day=first)]
    return Case(contract, Supply(states_of(contract), ""), period, Usage(), None, reasons)


def _files(
    store: Store, rates: Rates, contracts: Sequence[Contract], month: str
) -> tuple[list[_File], list[Contract]]:
    codes = [contract.contract for contract in contracts]
    changes = changes_by_contract(store, codes)
    prices = price_lists(store.find(Price, contract=codes))
    events = _by_contract(store.find(Event, contract=codes))
    schedules = Schedules(store)
    files, lost = [], []
    for contract in contracts:
        code = contract.contract
        plan = rates.once(_plan_of, contract.plan, day_in(month, 1))
        if plan is None:
            lost.append(contract)
            continue
        supply = Supply(
            states_of(contract, changes.get(code, ())),
            area_of(contract, plan),
            "low" if plan.voltage == "low" else contract.voltage or "high",
            contract.service_area != "no",
            prices.get(code, {}),
            contract.day_hours,
            contract.metering_correction or ZERO,
            contract.standby_meter == "shared",
            contract.standby_baseline,
        )
        if code in events:
            add_events(supply, events[code])
        lookbacks = [rates.once(_lookback, state.plan) for state in supply.states]
        lookback = None if None in lookbacks else max(one or 0 for one in lookbacks)
        files.append(_File(contract, supply, schedules.of(contract, plan), lookback))
    return files, lost


def _add_readings(store: Store, files: list[_File], month: str) -> None:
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
    for file in files:
        start, end = file.contract.start, file.contract.end
        for one in readings.get(file.contract.contract, ()):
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


def _usage(period: Period, reading: Reading | None, runs: list[StoredRun] | None) -> Usage:
    usage = Usage()
    if reading is not None:
        bands = bands_of(reading) if reading.bands else {}
        usage = Usage(
            reading.kwh, bands, reading.power_factor, reading.max_kw, reading.reserve_max_kw
        )
    if runs:
        usage.half_hours = HalfHours(period.first, overlaid(runs, period.first, period.close))
    return usage


def _faults(store: Store, file: _File, period: Period, in_month: int) -> list[Note]:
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


def _bridged(store: Store, file: _File, before: Period, period: Period) -> bool:
    """A gap of whole bill months is billed from half-hours, where it has them."""
    if shift(before.month, 1) >= period.month:
        return False
    gap = half_hours_between(store, file.contract.contract, before.close, period.first)
    return bool(gap.watt_hours.min() >= 0)


def _past(
    store: Store, file: _File, month: str, with_runs: list[str], entered: list[Demand]
) -> tuple[HalfHours | None, DemandHistory]:
    """The demand of earlier months, and the half-hours that it came from."""
    contract, supply = file.contract, file.supply
    first_month = first_bill_month(file.schedule, contract.start)
    if file.read and file.read[0][0].starts:
        first_month = file.read[0][0].month
    # What standby took of a month's demand depends on the year before that month.
    whole = file.lookback is None or bool(supply.standby_uses)
    oldest = "" if whole else shift(month, -(file.lookback or 0))
    wanted = [one for one in with_runs if not oldest or one >= shift(oldest, -2)]
    wanted = [one for one in wanted if one <= shift(month, 2)]
    runs = load_runs(store, [contract.contract], wanted).get(contract.contract) if wanted else None
    known = [period.month for period, _ in file.read[:1]]
    # Rating must find the period that holds the day of an agreed kW, metered or not.
    known += [shift(month_of(one.kw_since), -1) for one in supply.states if one.kw_since]
    half_hours = None
    if runs:
        first = min(run.since for run in runs)
        half_hours = HalfHours(first, overlaid(runs, first, max(run.close for run in runs)))
        known.append(shift(month_of(first), -1))
    metered = [
        PastDemand(period.month, period.first, period.close, _peak(period, reading, half_hours))
        for past in months_through(max(oldest, first_month, min(known, default=month)), month)
        for period, reading in file.periods_in(past)
    ]
    demands = {one.month: one.max_kw for one in entered}
    return half_hours, DemandHistory(first_month, metered, demands)


def _peak(period: Period, reading: Reading | None, half_hours: HalfHours | None) -> Decimal | None:
    if reading and reading.max_kw is not None:
        return reading.max_kw
    if half_hours:
        watt_hours = half_hours.between(period.first, period.close)
        if watt_hours.min() >= 0:
            return kw_of(watt_hours.max())
    return ZERO if reading and reading.kwh == 0 else None
