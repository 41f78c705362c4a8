"""Each day's highest half-hour. A ratchet reads a year of these, and not the half-hours."""

from collections.abc import Iterable
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from yakkan_sqlite.store import Store, as_json
from yakkan_tariffs.usage import WattHours

# Read without its sign, a missing half-hour is higher than any other, and so marks its day.
_STORED = np.dtype("<u4")
_UNKNOWN = 2**31
_DAY_WITHOUT = "ff" * _STORED.itemsize


def peaks_text(watt_hours: WattHours) -> str:
    """As a run keeps them."""
    return bytes(np.maximum.reduce(watt_hours.astype(_STORED), 1)).hex()


class DayPeaks(NamedTuple):
    first: date
    watt_hours: list[int]

    @classmethod
    def from_text(cls, first: date, text: str) -> "DayPeaks":
        return cls(first, np.frombuffer(bytes.fromhex(text), _STORED).tolist())

    def highest(self, first: date, close: date) -> int | None:
        """None unless every half-hour of those days is known."""
        low, high = (first - self.first).days, (close - self.first).days
        if low < 0 or high > len(self.watt_hours):
            return None
        peak = max(self.watt_hours[low:high])
        return peak if peak < _UNKNOWN else None


def load_peaks(
    store: Store, contracts: Iterable[str], months: Iterable[str]
) -> dict[str, DayPeaks | None]:
    """Of final values. None where only the half-hours can tell, as when runs overlay each other."""
    found = store.sql(
        "SELECT contract, CAST(julianday(since) - julianday('0000-12-31') AS INTEGER), peaks"
        " FROM run WHERE month IN (SELECT value FROM json_each(?))"
        " AND contract IN (SELECT value FROM json_each(?)) AND provisional IS NOT 1 ORDER BY 1, 2",
        *(as_json(list(months)), as_json(list(contracts))),
    )
    return {contract: _joined(list(runs)) for contract, runs in groupby(found, itemgetter(0))}


def _joined(runs: list[tuple[str, int, str | None]]) -> DayPeaks | None:
    first = reached = runs[0][1]
    text = ""
    for _, since, peaks in runs:
        if peaks is None or since < reached:
            return None
        text += _DAY_WITHOUT * (since - reached) + peaks
        reached = since + len(peaks) // len(_DAY_WITHOUT)
    return DayPeaks.from_text(date.fromordinal(first), text)
