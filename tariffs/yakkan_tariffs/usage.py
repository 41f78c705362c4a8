"""What the meter said about one period."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from yakkan_tariffs.arrays import Int32s, Integer, Mask, np
from yakkan_tariffs.money import EXACT
from yakkan_tariffs.notes import Note

SLOTS = 48
MISSING = -1
HALF_HOUR = timedelta(minutes=30)
_WATT_HOUR = Decimal("0.001")

# A row for each day and a column for each half-hour, in watt-hours.
WattHours = Int32s


def kwh_of(watt_hours: Integer) -> Decimal:
    return EXACT.multiply(int(watt_hours), _WATT_HOUR)


def kw_of(half_hour: Integer) -> Decimal:
    return kwh_of(2 * int(half_hour))


def totals_of(periods: Sequence[WattHours]) -> Iterable[tuple[int, int, int]]:
    """Each period's lowest half-hour, its highest, and their sum. None may be empty.

    They are laid end to end, because a call to numpy costs more than a month of its work.
    """
    if not periods:
        return ()
    laid = np.concatenate(periods).ravel()
    starts = np.cumsum([0, *(days.size for days in periods[:-1])])
    least, peaks = (way.reduceat(laid, starts).tolist() for way in (np.minimum, np.maximum))
    # Widening takes longer than adding, and a household's month has no need of it.
    wide = max(peaks) * max(map(len, periods)) * SLOTS >= 2**31
    sums = np.add.reduceat(laid, starts, dtype=np.int64 if wide else np.int32).tolist()
    return zip(least, peaks, sums, strict=True)


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


class HalfHours(NamedTuple):
    first: date
    watt_hours: WattHours

    def between(self, first: date, close: date) -> WattHours:
        """Those days, with whatever lies outside the data marked missing."""
        opening, watt_hours = self
        low, high = (first - opening).days, (close - opening).days
        if low == 0 and high == len(watt_hours):
            return watt_hours
        if low >= 0 and high <= len(watt_hours):
            return watt_hours[low:high]
        days = np.full((high - low, SLOTS), MISSING, np.int32)
        known = watt_hours[max(low, 0) : max(high, 0)]
        days[max(-low, 0) : max(-low, 0) + len(known)] = known
        return days


def gaps(first: date, missing: Mask) -> list[str]:
    """Each run of missing half-hours, by the start of its first and its last."""
    edges = np.flatnonzero(np.diff(missing.ravel(), prepend=False, append=False)).tolist()
    labels = []
    for low, high in zip(edges[::2], edges[1::2], strict=True):
        ends = {f"{midnight(first) + HALF_HOUR * slot:%Y-%m-%d %H:%M}" for slot in (low, high - 1)}
        labels.append(" – ".join(sorted(ends)))
    return labels


class PastDemand(NamedTuple):
    """An earlier period's maximum demand as metered, or None if it is unknown."""

    month: str
    first: date
    close: date
    kw: Decimal | None


class DemandHistory(NamedTuple):
    # The contract's first bill month: demand from then on must be known.
    first_month: str = ""
    metered: Sequence[PastDemand] = ()
    entered: Mapping[str, Decimal] = {}


NO_HISTORY = DemandHistory()


@dataclass(slots=True)
class Usage:
    kwh: Decimal | None = None
    bands: Mapping[str, Decimal] = field(default_factory=dict)
    power_factor: Decimal | None = None
    max_kw: Decimal | None = None
    reserve_max_kw: Decimal | None = None
    # May reach back before the period, for a standby baseline.
    half_hours: HalfHours | None = None
    history: DemandHistory = NO_HISTORY
    # For the bill: how the usage came about.
    notes: Sequence[Note] = ()
