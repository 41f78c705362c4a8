"""From text to values. Each parser gets text that is stripped and not blank."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

from yakkan_core.messages import Note, note
from yakkan_core.refusal import Fault, Refused
from yakkan_tariffs.areas import AREAS
from yakkan_tariffs.money import plain
from yakkan_tariffs.termsfile.values import MOST_DECIMALS, Unsound, slots_of

T = TypeVar("T")
LONGEST_TEXT = 500
_YEARS = range(1900, 2100)
_MINUS = str.maketrans(dict.fromkeys("−‐‑‒–—―ー▲△", "-"))


class Unreadable(ValueError):
    def __init__(self, key: str, /, **args: object) -> None:
        super().__init__(key)
        self.reason: Note = note(key, **args)


def read(parse: Callable[[str], T], typed: str, column: str = "") -> T:
    """One value that a front end was given, or a refusal that names its field."""
    try:
        if not typed.strip():
            raise Unreadable("fault.required")
        return parse(typed.strip())
    except Unreadable as unreadable:
        raise Refused([Fault(unreadable.reason, column)]) from None


def folded(typed: str) -> str:
    """Right for numbers, dates, codes and headers; wrong for names."""
    return typed if typed.isascii() else unicodedata.normalize("NFKC", typed)


def words(typed: str) -> str:
    """A name or an address, kept as typed but on one line."""
    typed = re.sub(r"[\r\n\t]+", " ", typed)
    if re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", typed):
        raise Unreadable("fault.bad_text", value=ascii(typed[:40]))
    if len(typed) > LONGEST_TEXT:
        raise Unreadable("fault.bad_text.long", most=LONGEST_TEXT)
    return typed


def code(typed: str) -> str:
    return words(folded(typed))


def signed(typed: str) -> Decimal:
    digits = folded(typed).translate(_MINUS)
    if not re.fullmatch(r"[-+]?([0-9]{1,12}(\.[0-9]*)?|\.[0-9]+)", digits):
        raise Unreadable("fault.bad_number", value=typed)
    number = Decimal(digits)
    if len(plain(number).partition(".")[2]) > MOST_DECIMALS:
        raise Unreadable("fault.bad_number.digits", value=typed, most=MOST_DECIMALS)
    return number


def quantity(typed: str) -> Decimal:
    number = signed(typed)
    if number < 0:
        raise Unreadable("fault.negative", value=typed)
    return number


def between(low: str, high: str) -> Callable[[str], Decimal]:
    def parse(typed: str) -> Decimal:
        number = signed(typed)
        if not Decimal(low) <= number <= Decimal(high):
            raise Unreadable("fault.out_of_range", value=typed, low=low, high=high)
        return number

    return parse


# No site takes more, and the bound keeps every total within SQLite's integers.
kwh = between("0", "1000000000")
kilowatts = between("0", "10000000")
unit_price = between("-10000000", "10000000")
rate = between("0", "1")


def whole(low: int, high: int) -> Callable[[str], int]:
    within = between(str(low), str(high))

    def parse(typed: str) -> int:
        number = within(typed)
        if number != int(number):
            raise Unreadable("fault.bad_number.whole", value=typed)
        return int(number)

    return parse


yen = whole(1, 999_999_999_999)


def signed_yen(typed: str) -> int:
    amount = whole(-999_999_999_999, 999_999_999_999)(typed)
    if not amount:
        raise Unreadable("fault.bad_number.zero")
    return amount


def power_factor(typed: str) -> Decimal:
    number = signed(typed)
    if 0 < number < 1:
        raise Unreadable("fault.out_of_range.percent", value=typed, percent=number * 100)
    return between("1", "100")(typed)


@lru_cache(maxsize=4096)
def day(typed: str) -> date:
    match = re.fullmatch(r"([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})", folded(typed))
    try:
        if match and int(match[1]) in _YEARS:
            return date(*map(int, match.groups()))
    except ValueError:
        pass
    raise Unreadable("fault.bad_date", value=typed)


def month(typed: str) -> str:
    match = re.fullmatch(r"([0-9]{4})[-/]([0-9]{1,2})", folded(typed))
    if not (match and int(match[1]) in _YEARS and 1 <= int(match[2]) <= 12):
        raise Unreadable("fault.bad_month", value=typed)
    return f"{match[1]}-{int(match[2]):02}"


def moment(typed: str) -> datetime:
    """A day and a time, or a day alone for its midnight."""
    match = re.fullmatch(r"(.+?)(?:[ T]([0-9]{1,2}):([0-9]{2})(?::00)?)?", folded(typed))
    try:
        if match:
            when = day(match[1])
            return datetime(when.year, when.month, when.day, int(match[2] or 0), int(match[3] or 0))
    except ValueError:
        pass
    raise Unreadable("fault.bad_time", value=typed)


def hours(typed: str) -> str:
    span = re.sub(r"\s*[-~〜]\s*", "-", folded(typed).translate(_MINUS))
    try:
        slots_of(span)
    except Unsound:
        raise Unreadable("terms.bad_hours", value=typed) from None
    return span


class OneOf:
    def __init__(self, *choices: str) -> None:
        self.choices = choices

    def __call__(self, typed: str) -> str:
        chosen = folded(typed).lower()
        if chosen not in self.choices:
            raise Unreadable("fault.not_one_of", value=typed, choices=", ".join(self.choices))
        return chosen


area = OneOf(*AREAS)


def digits(*lengths: int) -> Callable[[str], str]:
    """A number that is a name: its leading zeros count, and hyphens do not."""

    def parse(typed: str) -> str:
        bare = re.sub(r"[-\s]", "", folded(typed).translate(_MINUS))
        if not (bare.isascii() and bare.isdigit() and len(bare) in lengths):
            raise Unreadable("fault.bad_digits", value=typed, lengths="/".join(map(str, lengths)))
        return bare

    return parse


supply_point = digits(22)
