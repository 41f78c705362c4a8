"""The maximum demand of a contract's earlier months, for the ratchet."""

from collections.abc import Iterator
from decimal import Decimal

from yakkan_core.billing.papers import Papers
from yakkan_core.metering.runs import StoredRun, final_values, load_runs
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.metering import Demand, Reading
from yakkan_tariffs.money import ZERO
from yakkan_tariffs.months import month_of, months_through, shift
from yakkan_tariffs.periods import Period, first_bill_month
from yakkan_tariffs.usage import DemandHistory, HalfHours, PastDemand, kw_of

_AT_ONCE = 50


def _oldest(file: Papers, month: str) -> str:
    # What standby took of a month's demand depends on the year before that month.
    if file.lookback is None or file.supply.standby_uses:
        return ""
    return shift(month, -file.lookback)


def past_runs(
    store: Store, files: list[Papers], month: str, with_runs: list[str]
) -> Iterator[list[StoredRun]]:
    """For each file in turn, the runs that its demand looks back over."""
    for at in range(0, len(files), _AT_ONCE):
        some = files[at : at + _AT_ONCE]
        runs: dict[str, list[StoredRun]] = {}
        for oldest in {_oldest(file, month) for file in some}:
            wanted = [one for one in with_runs if not oldest or one >= shift(oldest, -2)]
            codes = [file.contract.contract for file in some if _oldest(file, month) == oldest]
            runs |= load_runs(store, codes, [one for one in wanted if one <= shift(month, 2)])
        yield from (runs.get(file.contract.contract, []) for file in some)


def past_demand(
    file: Papers, month: str, runs: list[StoredRun], entered: list[Demand]
) -> tuple[HalfHours | None, DemandHistory]:
    """The demand of earlier months, and the half-hours that it came from."""
    contract, supply = file.contract, file.supply
    first_month = first_bill_month(file.schedule, contract.start)
    if file.read and file.read[0][0].starts:
        first_month = file.read[0][0].month
    oldest = _oldest(file, month)
    known = [period.month for period, _ in file.read[:1]]
    # Rating must find the period that holds the day of an agreed kW, metered or not.
    known += [shift(month_of(one.kw_since), -1) for one in supply.states if one.kw_since]
    half_hours = None
    if runs:
        first = min(run.since for run in runs)
        close = max(run.close for run in runs if run.month == runs[-1].month)
        half_hours = HalfHours(first, final_values(runs, first, close))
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
