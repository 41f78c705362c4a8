"""The grid operator's reading dates."""

from datetime import date
from functools import lru_cache

from yakkan_core.contracts.states import area_of
from yakkan_core.intake.columns import Column, Kind, Row
from yakkan_core.intake.entry import Entry
from yakkan_core.parsing import values
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.tables.metering import ReadingDate
from yakkan_tariffs.months import day_in
from yakkan_tariffs.periods import Schedule
from yakkan_tariffs.termsfile.plan import Plan

# Further off than this, a date would be nearer to another month's reading day.
_MOST_DAYS_OFF = 20


class Schedules:
    """Reading schedules, each made once for all the contracts that share it."""

    def __init__(self, store: Store) -> None:
        self._dates: dict[tuple[str, int | None], dict[str, date]] = {}
        for one in store.find(ReadingDate):
            self._dates.setdefault((one.area, one.reading_day), {})[one.month] = one.day
        self._made: dict[tuple[str, int | None, bool], Schedule] = {}

    def of(self, contract: Contract, plan: Plan) -> Schedule:
        high = plan.voltage == "high"
        area, day = area_of(contract, plan), contract.reading_day or (1 if high else None)
        key = (area, day, high and day == 1 and contract.month_basis != "reading")
        if key not in self._made:
            self._made[key] = _schedule(day, key[2], *self._dates.get((area, day), {}).items())
        return self._made[key]


@lru_cache(maxsize=1024)
def _schedule(day: int | None, by_month_of_use: bool, *calendar: tuple[str, date]) -> Schedule:
    """A schedule remembers its periods, so the next batch is given the same one."""
    return Schedule(day, dict(calendar), by_month_of_use)


def _take(entry: Entry, rows: list[Row]) -> None:
    for row in rows:
        if row.sound:
            reading_day, day = row.values["reading_day"], row.values["day"]
            month = row.values["month"] = row.values.get("month") or Schedule(reading_day).month_of(
                day
            )
            if abs((day - day_in(month, reading_day)).days) > _MOST_DAYS_OFF:
                entry.fault(row, "day", "fault.far_from_month", day=day, month=month)
    entry.write(ReadingDate, rows)


CALENDAR = Kind(
    "calendar",
    ReadingDate,
    (
        Column("area", values.area, "tokyo", required=True),
        Column("reading_day", values.day_of_month, "12", required=True),
        Column("date", values.day, "2026-07-13", required=True, stored_as="day"),
        Column("month", values.month),
    ),
    _take,
)
