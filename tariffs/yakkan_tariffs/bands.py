"""Which band each half-hour falls in."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from yakkan_tariffs.arrays import Int8s, Int64s, Mask, Places, np
from yakkan_tariffs.holidays import is_holiday
from yakkan_tariffs.months import DAY
from yakkan_tariffs.notes import note
from yakkan_tariffs.termsfile.plan import Band, Holidays, Plan
from yakkan_tariffs.termsfile.values import Unsound, slots_of
from yakkan_tariffs.usage import SLOTS, WattHours

# Month of the year, working day or holiday, half-hour.
_YEAR = (12, 2, SLOTS)


@dataclass(frozen=True, slots=True, eq=False)
class BandTable:
    names: tuple[str, ...]
    # None for a plan without bands, whose monthly bill then needs no numpy.
    claimed: Int8s | None
    holidays: Holidays
    # False where the "bands" are only seasons.
    timed: bool

    @property
    def cells(self) -> Int8s:
        return np.zeros(_YEAR, np.int8) if self.claimed is None else self.claimed

    def same_as(self, other: "BandTable") -> bool:
        return self is other or (
            self.names == other.names and np.array_equal(self.cells, other.cells)
        )

    def layout(self, first: date, close: date, as_in_month: int = 0) -> Int8s:
        """The band of every half-hour of those days."""
        days = [first + DAY * at for at in range((close - first).days)]
        by_day_type = not np.array_equal(self.cells[:, 0], self.cells[:, 1])
        months = [(as_in_month or day.month) - 1 for day in days]
        off = [int(by_day_type and is_holiday(self.holidays, day)) for day in days]
        return self.cells[months, off]

    def sums(self, first: date, watt_hours: WattHours) -> dict[str, int]:
        starts, masks = _masks(self, first, len(watt_hours))
        # One pass over the half-hours, stretch by stretch, however many bands there are.
        stretches = np.add.reduceat(watt_hours.ravel(), starts, dtype=np.int64)
        return dict(zip(self.names, masks.dot(stretches).tolist(), strict=True))

    def days_in_season(self, name: str, first: date, close: date) -> int:
        return _season_days(self, first, close)[name]


@lru_cache(maxsize=1024)
def _masks(table: BandTable, first: date, days: int) -> tuple[Places, Int64s]:
    """Where each stretch of one band starts, and for each band which stretches are its own."""
    layout = table.layout(first, first + DAY * days).ravel()
    starts = np.flatnonzero(np.diff(layout, prepend=-1))
    return starts, np.array([layout[starts] == band for band in range(len(table.names))], np.int64)


@lru_cache(maxsize=4096)
def _season_days(table: BandTable, first: date, close: date) -> dict[str, int]:
    months = [(first + DAY * at).month - 1 for at in range((close - first).days)]
    return {
        name: int((table.cells == band).any(axis=(1, 2))[months].sum())
        for band, name in enumerate(table.names)
    }


@lru_cache(maxsize=512)
def band_table(plan: Plan, day_hours: str | None) -> BandTable:
    """Refuses bands that overlap or leave a half-hour uncovered."""
    if not (bands := plan.bands):
        return BandTable(("",), None, plan.holidays, timed=False)
    names = tuple(bands)
    claims = {name: _claim(band, day_hours) for name, band in bands.items()}
    cells = np.full(_YEAR, -1, np.int8)
    for name in sorted(names, key=lambda one: bands[one].rest):
        claim = cells < 0 if bands[name].rest else claims[name].copy()
        for other in bands[name].without:
            claim &= ~claims[other]
        if (taken := claim & (cells >= 0)).any():
            reason = note("terms.bands_overlap", other=names[cells[taken][0]], **_first_of(taken))
            raise Unsound(reason, "bands", name)
        if not claim.any():
            raise Unsound(note("terms.band_empty"), "bands", name)
        cells[claim] = names.index(name)
    if (cells < 0).any():
        raise Unsound(note("terms.bands_gap", **_first_of(cells < 0)), "bands")
    return BandTable(names, cells, plan.holidays, timed=bool((cells != cells[:, :1, :1]).any()))


def _claim(band: Band, day_hours: str | None) -> Mask:
    hours = (day_hours,) if band.own_hours and day_hours else band.hours
    months = [month - 1 for month in band.months] or list(range(12))
    day_types = {"all": [0, 1], "working": [0], "holiday": [1]}[band.days]
    slots = [slot for span in hours for slot in slots_of(span)] or list(range(SLOTS))
    claim = np.zeros(_YEAR, np.bool_)
    claim[np.ix_(months, day_types, slots)] = True
    return claim


def _first_of(cells: Mask) -> dict[str, str]:
    month, off, slot = np.argwhere(cells)[0].tolist()
    return {
        "month": str(month + 1),
        "days": "holiday" if off else "working",
        "time": f"{slot // 2:02}:{slot % 2 * 30:02}",
    }
