"""Maximum demand, and the contract kW that follows from it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache

from yakkan_tariffs.charges.standby import main_demand_between, shared_use
from yakkan_tariffs.money import ZERO, rounded
from yakkan_tariffs.months import months_through, shift
from yakkan_tariffs.notes import Hold, note
from yakkan_tariffs.outline import Outline
from yakkan_tariffs.parts import Part, whole_size
from yakkan_tariffs.termsfile.kinds import Standby
from yakkan_tariffs.termsfile.plan import Ratchet
from yakkan_tariffs.usage import PastDemand, kw_of
from yakkan_tariffs.worksheet import Worksheet

Demands = dict[str, Decimal]
_whole_kw = lru_cache(maxsize=4096)(rounded)


def settle_demand(sheet: Worksheet) -> None:
    """Set each part's contract kW."""
    period, usage = sheet.period, sheet.usage
    now = usage.max_kw
    if now is None and sheet.watt_hours is not None:
        now = kw_of(sheet.peak)
    if now is None and not sheet.metered_kwh:
        now = ZERO
    entered = usage.history.entered
    demands = dict(zip(entered, map(_whole_kw, entered.values()), strict=True))
    standby_kw = None
    metered: Demands = {}
    for past in _periods(sheet, now):
        standby_kw = None
        if past.kw is not None:
            kw, standby_kw = _main_demand(sheet, past, rounded(sheet.corrected(past.kw)), demands)
            metered[past.month] = demands[past.month] = max(kw, metered.get(past.month, ZERO))
    if period.month in demands:
        sheet.facts["max_kw"] = demands[period.month]
    sizes = [_contract_kw(sheet, part, demands) for part in sheet.parts]
    sheet.outline, sheet.standby_kw = sheet.outline.once(Outline.sized, *sizes), standby_kw
    for day in reversed(sheet.supply.equipment_added):
        _split_on_equipment(sheet, day, demands)


def demand_between(sheet: Worksheet, first: date, close: date) -> Decimal | None:
    """Maximum demand on some of the period's days; None without half-hours to place it.

    A reading's maximum wins over the half-hours', and falls on the days of their peak.
    """
    period, maximum = sheet.period, sheet.facts["max_kw"]
    if (first, close) == (period.first, period.close):
        return maximum
    if sheet.watt_hours is None:
        return None
    own = main_demand_between(sheet, first, close)
    peak = main_demand_between(sheet, period.first, period.close)
    return maximum if own == peak else min(own, maximum)


def _split_on_equipment(sheet: Worksheet, day: date, demands: Demands) -> None:
    """Cut the part that holds the day, if only the demand since then raised its kW."""
    period, parts = sheet.period, sheet.parts
    at = next((at for at, part in enumerate(parts) if part.first < day < part.close), None)
    if at is None:
        return
    part, ratchet = parts[at], parts[at].plan.ratchet
    if not (ratchet and ratchet.splits_on_equipment and part.size):
        return
    before = demand_between(sheet, period.first, day)
    earlier = _contract_kw(
        replace(sheet, notes=[], warnings=[]),
        replace(part, size=whole_size(part.state.kw, part.plan.size.choices)),
        demands | {period.month: before or ZERO},
    )
    if earlier is None or earlier >= part.size:
        return
    if before is None:
        raise Hold(note("held.missing_half_hours.equipment", day=day))
    halves = [replace(part, close=day, size=earlier), replace(part, first=day)]
    sheet.outline = Outline(
        sheet.rates, sheet.outline.supply, period, [*parts[:at], *halves, *parts[at + 1 :]]
    )
    sheet.notes.append(
        note("why.ratchet.equipment", day=day, before=earlier, kw=part.size, clause=ratchet.clause)
    )


def _main_demand(
    sheet: Worksheet, past: PastDemand, metered: Decimal, demands: Demands
) -> tuple[Decimal, Decimal | None]:
    """The main contract's demand and standby's. On a shared meter they must be told apart."""
    if not (sheet.supply.shared_standby_meter and sheet.supply.standby_uses):
        return metered, None
    contract_kw = whole_size(sheet.supply.state_on(past.first).kw, sheet.plan.size.choices)
    if contract_kw is None:
        months = sheet.plan.ratchet.months if sheet.plan.ratchet else 1
        window = months_through(shift(past.month, 1 - months), shift(past.month, -1))
        contract_kw = max((demands.get(month, ZERO) for month in window), default=ZERO)
    try:
        return shared_use(sheet, past, metered, contract_kw)
    except Hold:
        if metered > contract_kw or _bears_on_bill(sheet, past):
            raise
        return metered, None


def _bears_on_bill(sheet: Worksheet, past: PastDemand) -> bool:
    """Whether demand within the contract kW can move this bill, by its ratchet or its prices."""
    plan, period = sheet.plan, sheet.period
    priced = any(isinstance(one, Standby) and one.priced for one in plan.charges.values())
    if priced and past.first == period.first:
        return True
    if plan.ratchet is None or all(part.size for part in sheet.parts):
        return False
    return past.month > shift(period.month, -plan.ratchet.months)


def _contract_kw(sheet: Worksheet, part: Part, demands: Demands) -> Decimal | None:
    month, ratchet = sheet.period.month, part.plan.ratchet
    if ratchet is None:
        return part.size
    if part.size is not None:
        if ratchet.agreed_months is None:
            return part.size
        agreed_on = part.state.kw_since or part.state.since
        agreed_in = _month_holding(sheet, agreed_on)
        if month < shift(agreed_in, ratchet.agreed_months):
            return _above_agreed(sheet, ratchet, part.size, agreed_on, agreed_in, demands)
    if ratchet.agree_at is not None and ratchet.until_agreed == "freeze":
        since = _month_holding(sheet, part.state.kw_since or sheet.supply.states[0].since)
        reached = [
            one for one, kw in demands.items() if since <= one <= month and kw >= ratchet.agree_at
        ]
        if reached:
            sheet.warnings.append(note("warning.agree_kw", kw=ratchet.agree_at, month=min(reached)))
            sheet.notes.append(
                note("why.ratchet.frozen", month=min(reached), clause=ratchet.clause)
            )
            return _highest(sheet, ratchet, shift(min(reached), -1), demands)
    kw = _highest(sheet, ratchet, month, demands)
    if ratchet.agree_at is not None and kw >= ratchet.agree_at:
        peak_month = next(one for one in sorted(demands, reverse=True) if demands[one] == kw)
        sheet.warnings.append(note("warning.agree_kw", kw=ratchet.agree_at, month=peak_month))
    return kw


def _require_known(sheet: Worksheet, months: list[str], demands: Demands) -> None:
    first, now = sheet.usage.history.first_month, sheet.period.month
    unknown = [month for month in months if month not in demands and first <= month != now]
    reasons = [note("held.missing_demand", months=", ".join(unknown))] if unknown else []
    if now in months and now not in demands:
        reasons.append(note("held.missing_demand.now", month=now))
    if reasons:
        raise Hold(*reasons)


def _highest(sheet: Worksheet, ratchet: Ratchet, last: str, demands: Demands) -> Decimal:
    window = months_through(shift(last, 1 - ratchet.months), last)
    _require_known(sheet, window, demands)
    known = [(demands[month], month) for month in window if month in demands]
    if not known:
        raise Hold(note("held.missing_size", plan=sheet.plan.code, unit="kw"))
    kw, month = max(known)
    history = " ".join([f"{one}={value!s}" for value, one in known])
    sheet.notes.append(
        note("why.ratchet", kw=kw, month=month, history=history, clause=ratchet.clause)
    )
    return max(kw, ratchet.least)


def _periods(sheet: Worksheet, now: Decimal | None = None) -> list[PastDemand]:
    period = sheet.period
    earlier = [past for past in sheet.usage.history.metered if past.first < period.first]
    return [*earlier, PastDemand(period.month, period.first, period.close, now)]


def _month_holding(sheet: Worksheet, day: date) -> str:
    """The bill month whose period holds a day, as nearly as the history tells."""
    history, period = sheet.usage.history, sheet.period
    if day <= sheet.supply.states[0].since:
        return history.first_month or period.month
    after = next(past for past in _periods(sheet) if day < past.close)
    months_back = max(0, -((day - after.first).days // 31))
    return shift(after.month, -months_back)


def _above_agreed(
    sheet: Worksheet,
    ratchet: Ratchet,
    agreed: Decimal,
    since: date,
    since_month: str,
    demands: Demands,
) -> Decimal:
    """An agreed kW holds unless demand since its day passes it."""
    period, half_hours = sheet.period, sheet.usage.half_hours
    months = months_through(since_month, period.month)
    counted = dict(demands)
    for past in _periods(sheet):
        if past.first < since < past.close:
            # Only half-hours can tell the demand after the day from that before it.
            peak = half_hours.between(since, past.close).max() if half_hours else 0
            counted[past.month] = rounded(sheet.corrected(kw_of(max(0, peak))))
    _require_known(sheet, months, counted)
    kw = max(agreed, ratchet.least, *(counted.get(month, ZERO) for month in months))
    sheet.notes.append(
        note("why.ratchet.agreed", agreed=agreed, since=since, kw=kw, clause=ratchet.clause)
    )
    return kw
