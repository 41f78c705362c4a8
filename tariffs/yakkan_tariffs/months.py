"""Months, written `YYYY-MM` so that they sort as text."""

from calendar import monthrange
from datetime import date, timedelta
from functools import cache, lru_cache

DAY = timedelta(days=1)


@cache
def month_of(day: date) -> str:
    return f"{day.year:04}-{day.month:02}"


@cache
def shift(month: str, by: int) -> str:
    year, index = divmod(int(month[:4]) * 12 + int(month[5:]) - 1 + by, 12)
    return f"{year:04}-{index + 1:02}"


@cache
def days_in(month: str) -> int:
    return monthrange(int(month[:4]), int(month[5:]))[1]


@cache
def day_in(month: str, day: int) -> date:
    """That day of the month, or its last day where the month is shorter."""
    return date(int(month[:4]), int(month[5:]), min(day, days_in(month)))


def months_through(first: str, last: str) -> list[str]:
    return list(_months_through(first, last))


@lru_cache(maxsize=1024)
def _months_through(first: str, last: str) -> tuple[str, ...]:
    months = []
    while first <= last:
        months.append(first)
        first = shift(first, 1)
    return tuple(months)


def months_later(day: date, months: int) -> date:
    return day_in(shift(month_of(day), months), day.day)
