"""Which days a bill covers, the cycle that holds them, and its bill month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from yakkan_tariffs.months import DAY, day_in, month_of, months_later, shift


@dataclass(slots=True, eq=False)
class Schedule:
    """The scheduled reading dates of one reading day, with the grid operator's where known."""

    reading_day: int | None
    calendar: Mapping[str, date] = field(default_factory=dict)
    by_month_of_use: bool = False
    _months: dict[date, str] = field(default_factory=dict)
    _regular: dict[str, "Period | None"] = field(default_factory=dict)
    _passed: dict[tuple["Period", int], list[date]] = field(default_factory=dict)

    def date_in(self, month: str) -> date:
        return self.calendar.get(month) or day_in(month, self.reading_day or 31)

    def month_of(self, day: date) -> str:
        """The month of the nearest scheduled date, the earlier on a tie."""
        month = self._months.get(day)
        if month is None:
            month = month_of(day)
            if self.reading_day is not None:
                nearby = (shift(month, -1), month, shift(month, 1))
                month = min(nearby, key=lambda near: abs(self.date_in(near) - day))
            self._months[day] = month
        return month

    def first_after(self, day: date) -> date:
        month = shift(month_of(day), -1)
        while self.date_in(month) <= day:
            month = shift(month, 1)
        return self.date_in(month)

    def regular(self, month: str) -> "Period | None":
        """The month's period where the supply runs through it and no reading moves it."""
        if month not in self._regular:
            self._regular[month] = _unread_period(self, date.min, None, month, ())
        return self._regular[month]

    def passed_unread(self, period: "Period", within_days: int) -> list[date]:
        """The scheduled dates inside a period that neither of its readings is near to."""
        if (period, within_days) not in self._passed:
            # The start of supply is no reading, however near the date is.
            day = period.first + DAY * (0 if period.starts else within_days)
            days = []
            while (day := self.first_after(day)) < period.close - DAY * within_days:
                days.append(day)
            self._passed[period, within_days] = days  # only once whole, since threads share it
        return self._passed[period, within_days]

    def bill_month(self, reading_month: str) -> str:
        return shift(reading_month, -1) if self.by_month_of_use else reading_month

    def reading_month(self, bill_month: str) -> str:
        return shift(bill_month, 1) if self.by_month_of_use else bill_month


class Period(NamedTuple):
    """From `first` up to, not including, `close`."""

    first: date
    close: date
    month: str
    # None where the supply starts or ends and nothing says when the cycle does.
    cycle_days: int | None
    starts: bool
    ends: bool
    opening_month: str
    reading_month: str

    @property
    def days(self) -> int:
        return (self.close - self.first).days

    @property
    def last(self) -> date:
        return self.close - DAY


def period_between(
    schedule: Schedule,
    start: date,
    end: date | None,
    first: date,
    close: date,
    month: str | None = None,
    cycle_from: date | None = None,
    cycle_to: date | None = None,
) -> Period:
    """The period of a reading, for a supply that runs from `start` to `end`."""
    starts, ends = first == start, close == end
    scheduled = schedule.reading_day is not None
    opening_month = schedule.month_of(first)
    if cycle_to is None and not ends:
        cycle_to = close
    elif cycle_to is None and scheduled:
        following = schedule.date_in(shift(opening_month, 1))
        cycle_to = max(close, schedule.first_after(start) if starts else following)
    if cycle_to is not None:
        reading_month = schedule.month_of(cycle_to)
    else:
        reading_month = max(month_of(close), shift(opening_month, 1))
    if cycle_from is None and not starts:
        cycle_from = first
    elif cycle_from is None and scheduled:
        cycle_from = min(start, schedule.date_in(shift(reading_month, -1)))
    return Period(
        first,
        close,
        month or schedule.bill_month(reading_month),
        (cycle_to - cycle_from).days if cycle_from and cycle_to else None,
        starts,
        ends,
        opening_month,
        reading_month,
    )


def unread_period(
    schedule: Schedule, start: date, end: date | None, month: str, read: Sequence[Period]
) -> Period | None:
    """The period that a month without a reading is due, or None if it is due no bill.

    It runs between scheduled dates, or from the reading before to the reading after.
    """
    regular = None if read else schedule.regular(month)
    if regular and start < regular.first and (end is None or regular.close < end):
        return regular
    return _unread_period(schedule, start, end, month, read)


def _unread_period(
    schedule: Schedule, start: date, end: date | None, month: str, read: Sequence[Period]
) -> Period | None:
    reading_month = schedule.reading_month(month)
    first = schedule.date_in(shift(reading_month, -1))
    close = schedule.date_in(reading_month)
    if schedule.reading_day is None:
        first = day_in(shift(month, -1), 1)
    before = max((period for period in read if period.month < month), default=None)
    after = min((period for period in read if period.month > month), default=None)
    if before is not None:
        adjoins = before.month == shift(month, -1)
        first = before.close if adjoins else max(first, before.close)
        if adjoins and schedule.reading_day is None:
            close = months_later(first, 1)
    if after is not None:
        close = after.first if after.month == shift(month, 1) else min(close, after.first)
    first, close = max(first, start), min(close, end or close)
    if first >= close:
        return None
    return period_between(schedule, start, end, first, close, month)


def first_bill_month(schedule: Schedule, start: date) -> str:
    return schedule.bill_month(schedule.month_of(schedule.first_after(start)))
