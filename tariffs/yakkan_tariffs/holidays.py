"""National, company and bank holidays."""

from datetime import date
from functools import cache
from typing import get_args

from yakkan_tariffs.months import DAY
from yakkan_tariffs.termsfile.plan import Holidays, Weekday

_WEEKDAYS = get_args(Weekday)
_BANKS = Holidays(weekdays=("sat", "sun"), days=("12-31", "01-01", "01-02", "01-03"))


@cache
def _national(year: int) -> frozenset[date]:
    import holidays  # slow to load, and most household plans never ask

    return frozenset(holidays.country_holidays("JP", years=year))


def is_holiday(rule: Holidays, day: date) -> bool:
    return (
        _WEEKDAYS[day.weekday()] in rule.weekdays
        or f"{day:%m-%d}" in rule.days
        or (rule.national and day in _national(day.year))
    )


def bank_day_from(day: date) -> date:
    while is_holiday(_BANKS, day):
        day += DAY
    return day


def bank_day_before(day: date) -> date:
    day -= DAY
    while is_holiday(_BANKS, day):
        day -= DAY
    return day
