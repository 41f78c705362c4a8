"""Each day's highest half-hour. A ratchet reads a year of these, and not the half-hours."""

from datetime import date
from typing import NamedTuple

from yakkan_core.metering.joining import joined, runs_in_order
from yakkan_sqlite.store import Store
from yakkan_tariffs.arrays import np
from yakkan_tariffs.usage import WattHours

# Read without its sign, a missing half-hour is higher than any other, and so marks its day.
_STORED = "<u4"
_PEAK_BYTES = 4
_UNKNOWN = 2**31


def peak_bytes(watt_hours: WattHours) -> bytes:
    return bytes(np.maximum.reduce(watt_hours.astype(_STORED), 1))


class DayPeaks(NamedTuple):
    # The first day's ordinal.
    first: int
    watt_hours: list[int]

    @classmethod
    def from_bytes(cls, first: int, stored: bytes) -> "DayPeaks":
        return cls(first, np.frombuffer(stored, _STORED).tolist())

    def highest(self, first: date, close: date) -> int | None:
        """None unless every half-hour of those days is known."""
        low, high = first.toordinal() - self.first, close.toordinal() - self.first
        if low < 0 or high > len(self.watt_hours):
            return None
        peak = max(self.watt_hours[low:high])
        return peak if peak < _UNKNOWN else None


def load_peaks(store: Store, contracts: list[str], months: list[str]) -> dict[str, DayPeaks | None]:
    """Each day's highest final half-hour, by contract.

    None where only the half-hours can tell, as when runs overlay each other.
    """
    found = runs_in_order(store, contracts, months, "peaks", "WHERE provisional IS NOT 1")
    runs = ((contract, since, peaks and bytes.fromhex(peaks)) for contract, since, peaks in found)
    by_contract = joined(runs, _PEAK_BYTES)
    return {code: one and DayPeaks.from_bytes(*one) for code, one in by_contract.items()}
