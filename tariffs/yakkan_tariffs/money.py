"""Exact arithmetic. Only this module divides or rounds."""

from collections.abc import Iterable
from decimal import (
    ROUND_DOWN,
    ROUND_HALF_UP,
    ROUND_UP,
    Context,
    Decimal,
    DivisionByZero,
    Inexact,
    InvalidOperation,
    Overflow,
)
from fractions import Fraction
from functools import reduce
from typing import Literal

Rounding = Literal["round", "drop", "up"]
# A prorated amount is a Fraction until it is rounded: 418 ÷ 30 × 30 drops to 417 in Decimal.
Exact = Decimal | Fraction

ZERO = Decimal(0)
ONE = Decimal(1)
SEN = Decimal("0.01")
HUNDRED = Decimal("1E2")

EXACT = Context(prec=80, traps=[Inexact, InvalidOperation, DivisionByZero, Overflow])
_ROUNDING = Context(prec=80)
_MODES = {"round": ROUND_HALF_UP, "drop": ROUND_DOWN, "up": ROUND_UP}

# `rounded` for a Decimal, without the call that every line of every bill would make.
half_up = Context(prec=80, rounding=ROUND_HALF_UP).quantize


def rounded(value: Exact, step: Decimal = ONE, mode: Rounding = "round") -> Decimal:
    """Round to a power of ten. `round` sends a half away from zero; `drop` goes toward it."""
    if isinstance(value, Decimal):
        return value.quantize(step, _MODES[mode], _ROUNDING) or ZERO
    step_over, step_under = step.as_integer_ratio()
    over, under = value.numerator * step_under, value.denominator * step_over
    steps, rest = divmod(abs(over), under)
    if (mode == "round" and 2 * rest >= under) or (mode == "up" and rest):
        steps += 1
    return EXACT.multiply(Decimal(steps if over >= 0 else -steps), step)


def divided(value: Exact | int, by: Exact | int) -> Fraction:
    return Fraction(value) / Fraction(by)


def times(value: Exact, factor: Exact | int) -> Exact:
    if isinstance(value, Decimal) and not isinstance(factor, Fraction):
        return EXACT.multiply(value, factor)
    return Fraction(value) * Fraction(factor)


def prorated(value: Decimal, days: int, of: int) -> Exact:
    if days == of:
        return value
    over, under = value.as_integer_ratio()
    return Fraction(over * days, under * of)


def added(amounts: Iterable[Exact]) -> Exact:
    amounts = tuple(amounts)
    try:
        return reduce(EXACT.add, amounts, ZERO)  # type: ignore[arg-type]
    except TypeError:  # some are prorated
        return sum([Fraction(one) for one in amounts], Fraction())


def tax_within(total: int, rate: Decimal) -> int:
    """The consumption tax inside a total that includes it, dropped to the yen."""
    over, under = rate.as_integer_ratio()
    tax = abs(total) * over // (over + under)
    return tax if total >= 0 else -tax


def plain(value: Decimal, places: int = 0) -> str:
    """Digits with no exponent and no trailing zero beyond `places`."""
    return _digits(f"{value or ZERO:f}", places)


def _digits(written: str, places: int) -> str:
    if not places:
        return written.rstrip("0").removesuffix(".") if "." in written else written
    whole, _, decimals = written.partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(places, '0')}"


def shown(value: Exact, places: int = 0) -> str:
    """A figure for people: grouped by thousands, and marked where its digits go on."""
    if isinstance(value, Decimal):
        written = f"{value or ZERO:,f}"
        return _digits(written, places) if places or "." in written else written
    cut = rounded(value, Decimal("0.0001"), "drop")
    return shown(cut, places) if cut == value else f"{cut:,f}…"
