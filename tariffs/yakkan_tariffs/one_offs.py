"""The arithmetic of one-off charges. Each gives whole yen and its working."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from yakkan_tariffs.money import ONE, ZERO, Exact, added, divided, rounded, times
from yakkan_tariffs.months import months_later
from yakkan_tariffs.notes import Note, note
from yakkan_tariffs.termsfile.one_off import Construction, Penalty, Settlement

Worked = tuple[int, list[Note]]


def _dropped(parts: Sequence[Exact], steps: list[Note]) -> Worked:
    exact = added(parts)
    yen = rounded(exact, ONE, "drop")
    return int(yen), [*steps, note("why.one_off.sum", exact=exact, yen=yen)]


class Stretch(NamedTuple):
    """Days within one bill and at one contract kW."""

    first: date
    last: date
    # Their base, reserve, energy and fuel adjustment.
    charges: Exact
    kw: Decimal
    # How much of `kw` is given up early.
    given_up: Decimal


def settlement(rule: Settlement, stretches: Sequence[Stretch]) -> Worked:
    parts, steps = [], []
    for one in stretches:
        parts.append(times(times(one.charges, rule.rate), divided(one.given_up, one.kw)))
        steps.append(note("why.settlement", **one._asdict(), rate=rule.rate, yen=parts[-1]))
    return _dropped(parts, steps)


def months_between(first: date, close: date) -> Exact:
    """A part month counts by its days."""
    whole = 0
    while months_later(first, whole + 1) <= close:
        whole += 1
    since, until = months_later(first, whole), months_later(first, whole + 1)
    return whole + divided((close - since).days, (until - since).days)


class Use(NamedTuple):
    kwh: Exact
    days: int


def termination(
    kw: Decimal, base: Decimal, use: Use, price: Decimal, end: date, close: date, costs: int
) -> Worked:
    """Supply stops on `end`, where it was agreed to stop on `close`."""
    months, days = months_between(end, close), (close - end).days
    standing = times(times(kw, base), months)
    energy = times(divided(use.kwh, use.days), times(price, days))
    steps = [
        note("why.termination.base", kw=kw, price=base, months=months, yen=standing),
        note("why.termination.energy", **use._asdict(), price=price, left=days, yen=energy),
    ]
    if costs:
        steps.append(note("why.termination.costs", yen=Decimal(costs)))
    return _dropped([standing, energy, Decimal(costs)], steps)


def penalty(rule: Penalty, evaded: int) -> Worked:
    yen = times(rule.factor, evaded)
    return _dropped([yen], [note("why.penalty", evaded=Decimal(evaded), factor=rule.factor)])


class Metres(NamedTuple):
    new: Decimal = ZERO
    restrung: Decimal = ZERO


def construction(
    rule: Construction, overhead: Metres, underground: Metres, applicants: int
) -> Worked:
    """Free length that the underground line leaves unused goes to the overhead one, pro rata."""
    parts: list[Exact] = []
    steps, unused = [], divided(applicants, 1)
    for name, wiring, metres in (
        ("underground", rule.underground, underground),
        ("overhead", rule.overhead, overhead),
    ):
        length = rounded(added([metres.new, times(metres.restrung, wiring.restrung)]))
        lengths, free = divided(length, wiring.free_metres), times(wiring.free_metres, unused)
        over = times(wiring.free_metres, lengths - min(lengths, unused))
        unused -= min(lengths, unused)
        if length:
            parts.append(times(over, wiring.per_metre))
            facts = {"length": length, "free": free, "over": over, "price": wiring.per_metre}
            counted = {**metres._asdict(), "share": wiring.restrung}
            steps.append(note(f"why.construction.{name}", **counted, **facts, yen=parts[-1]))
    return _dropped(parts, steps)
