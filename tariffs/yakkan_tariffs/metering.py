"""From readings and half-hours to the whole kWh that a bill uses."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from yakkan_tariffs.arrays import np
from yakkan_tariffs.bands import BandTable
from yakkan_tariffs.money import ZERO, divided, rounded
from yakkan_tariffs.months import DAY
from yakkan_tariffs.notes import Hold, Note, note
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.usage import WattHours, gaps, kwh_of, totals_of
from yakkan_tariffs.worksheet import Worksheet

_GAPS_NAMED = 6


def missing_half_hours(first: date, watt_hours: WattHours) -> Note:
    missing = watt_hours < 0
    runs = gaps(first, missing)
    named = ", ".join(runs[:_GAPS_NAMED]) + (", …" if len(runs) > _GAPS_NAMED else "")
    return note("held.missing_half_hours", count=int(missing.sum()), gaps=named)


def read_half_hours(sheets: Iterable[Worksheet]) -> None:
    """Give each sheet its period's half-hours, if it has any."""
    metered, periods = [], []
    for sheet in sheets:
        first, close = sheet.period[:2]
        if sheet.usage.half_hours and first < close:
            metered.append(sheet)
            periods.append(sheet.usage.half_hours.between(first, close))
    totals = totals_of(periods)
    for sheet, days, (least, peak, summed) in zip(metered, periods, totals, strict=True):
        if peak >= 0:
            sheet.watt_hours, sheet.least, sheet.peak, sheet.summed = days, least, peak, summed


def settle_kwh(sheet: Worksheet) -> None:
    usage, period = sheet.usage, sheet.period
    read = usage.kwh
    if read is None and usage.bands:
        read = sum(usage.bands.values(), ZERO)
    sheet.notes += usage.notes
    end_kwh = _settle_end_day(sheet) if period.ends else ZERO
    if sheet.watt_hours is not None:
        if sheet.least < 0:
            raise Hold(missing_half_hours(period.first, sheet.watt_hours))
        summed = kwh_of(sheet.summed)
        if end_kwh and read is not None and read - summed > summed + end_kwh - read:
            # The meter was read once that day was over, so the reading holds its kWh.
            summed, end_kwh = summed + end_kwh, ZERO
        if read is not None and abs(rounded(read) - rounded(summed)) > 1:
            raise Hold(note("held.usage_mismatch", reading=read, half_hours=summed))
        if read is None or sheet.outline.band_table(sheet.plan).timed:
            read = summed
    if read is None:
        raise Hold(note("held.missing_reading", first=period.first, close=period.close))
    if end_kwh:
        read += end_kwh
    sheet.kwh = sheet.metered_kwh = sheet.whole_kwh(read)
    if sheet.supply.metering_correction:
        factor = 1 + sheet.supply.metering_correction
        sheet.notes.append(note("why.metering", metered=read, factor=factor, kwh=sheet.kwh))


def _settle_end_day(sheet: Worksheet) -> Decimal:
    """The kWh of the day that supply ended, where the terms bill them."""
    rule, half_hours, day = sheet.plan.settings.end_day, sheet.usage.half_hours, sheet.period.close
    if rule is None or half_hours is None:
        return ZERO
    watt_hours = half_hours.between(day, day + DAY).clip(min=0)
    if kwh := kwh_of(watt_hours.sum(dtype=np.int64)):
        sheet.end_day = watt_hours
        sheet.notes.append(note("why.end_day", day=day, kwh=kwh, clause=rule.clause))
    return kwh


def summed_bands(
    sheet: Worksheet, table: BandTable, first: date, close: date
) -> dict[str, Decimal]:
    """Each band's kWh over some of the period's days, from half-hours and not yet rounded."""
    assert sheet.watt_hours is not None
    opening = sheet.period.first
    days = sheet.watt_hours[(first - opening).days : (close - opening).days]
    if sheet.end_day is not None and close == sheet.period.close:
        days = np.concatenate([days, sheet.end_day])
    return {name: kwh_of(summed) for name, summed in table.sums(first, days).items()}


def band_kwh(sheet: Worksheet, plan: Plan, first: date, close: date) -> dict[str, Decimal]:
    """The whole kWh of each band from `first` to `close`."""
    whole_period = first == sheet.period.first and close == sheet.period.close
    total = sheet.metered_kwh
    if whole_period and not plan.bands:
        return {"": total}
    table = sheet.outline.band_table(plan)
    if sheet.watt_hours is None:
        ended = {} if sheet.end_day is None else table.sums(sheet.period.close, sheet.end_day)
        extra = {name: sheet.whole_kwh(kwh_of(summed)) for name, summed in ended.items()}
        kwh = _read_bands(sheet, plan, table, max(ZERO, total - sum(extra.values())))
        for name, used in extra.items():
            kwh[name] += used
    else:
        summed = summed_bands(sheet, table, first, close)
        kwh = {name: sheet.whole_kwh(value) for name, value in summed.items()}
        if not whole_period:
            total = sheet.whole_kwh(sum(summed.values(), ZERO))
        elif not table.timed and sheet.usage.kwh is not None:
            # The reading is billed; half-hours only say how it falls into seasons.
            seasons = [one for one in kwh if kwh[one] or table.days_in_season(one, first, close)]
            shares = leave_the_rest(total, [kwh[name] for name in seasons[:-1]])
            kwh |= dict(zip(seasons, shares, strict=True))
    for name, band in plan.bands.items():
        if band.remainder:
            kwh[name] = max(ZERO, total - sum(kwh[other] for other in kwh if other != name))
    for name, band in plan.bands.items():
        share = band.most_share
        if share is not None and kwh[name] > (most := rounded(total * share)):
            rest = next(other for other in plan.bands if plan.bands[other].rest)
            why = note("why.band_share", used=kwh[name], kwh=total, share=share, most=most)
            sheet.notes += [] if why in sheet.notes else [why]
            kwh[rest], kwh[name] = kwh[rest] + kwh[name] - most, most
    return kwh


def leave_the_rest(total: Decimal, earlier: Sequence[Decimal]) -> list[Decimal]:
    """The earlier shares as given, as far as the total goes, and then what is left."""
    shares = []
    for share in earlier:
        shares.append(min(share, total))
        total -= shares[-1]
    return [*shares, total]


def apportion(total: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    whole = sum(weights, ZERO)
    earlier = [rounded(divided(total * weight, whole)) if whole else ZERO for weight in weights]
    return leave_the_rest(total, earlier[:-1])


def _read_bands(
    sheet: Worksheet, plan: Plan, table: BandTable, total: Decimal
) -> dict[str, Decimal]:
    read, period = sheet.usage.bands, sheet.period
    days = {name: table.days_in_season(name, period.first, period.close) for name in table.names}
    kwh = dict.fromkeys(table.names, ZERO)
    if not table.timed and not read.keys() & kwh.keys():
        return kwh | _by_days(total, {name: days[name] for name in kwh if days[name]})
    if not read and not total:
        return kwh
    sharing: dict[str, dict[str, int]] = {}
    for name, band in plan.bands.items():
        if days[name]:
            column = name if name in read else band.reading or name
            sharing.setdefault(column, {})[name] = days[name]
    if lacking := [f"kwh_{column}" for column in sharing if column not in read]:
        raise Hold(note("held.missing_bands", columns=", ".join(lacking)))
    if stray := [f"kwh_{column}" for column in read if read[column] and column not in sharing]:
        raise Hold(note("held.stray_bands", columns=", ".join(stray), plan=plan.code))
    summed = sum(read.values(), ZERO)
    # Each band may have been rounded on its own.
    if sheet.usage.kwh is not None and abs(sheet.usage.kwh - summed) > len(sharing):
        raise Hold(note("held.usage_mismatch.bands", reading=sheet.usage.kwh, bands=summed))
    for column, seasons in sharing.items():
        kwh |= _by_days(sheet.whole_kwh(read[column]), seasons)
    return kwh


def _by_days(total: Decimal, days: dict[str, int]) -> dict[str, Decimal]:
    return dict(
        zip(days, apportion(total, [Decimal(count) for count in days.values()]), strict=True)
    )
