"""The one rating function: terms, contract, usage and figures in; a bill out."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal, localcontext
from typing import Any, NamedTuple

from yakkan_tariffs.bill import Bill, Item, Line
from yakkan_tariffs.charges.equipment import settle_deemed_kwh
from yakkan_tariffs.metering import read_half_hours, settle_kwh
from yakkan_tariffs.money import EXACT, ONE, ZERO, Exact, added, rounded, shown, tax_within
from yakkan_tariffs.notes import Hold, Note, note
from yakkan_tariffs.outline import Outline, outline_of
from yakkan_tariffs.periods import Period
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.steps import Steps, steps_of
from yakkan_tariffs.supply import Supply
from yakkan_tariffs.twins import Twins
from yakkan_tariffs.usage import Usage
from yakkan_tariffs.worksheet import Worksheet


def rate(rates: Rates, supply: Supply, period: Period, usage: Usage) -> Bill:
    """`rate_each` for one bill. Raises its `Hold`."""
    (rated,) = rate_each(rates, [(supply, period, usage)])
    if isinstance(rated, Hold):
        raise rated
    return rated


def rate_each(rates: Rates, due: Sequence[tuple[Supply, Period, Usage]]) -> list[Bill | Hold]:
    """Each one's bill or, when it cannot be known, a hold with all that was found missing."""
    rated: dict[int, Bill | Hold] = {}
    alike: dict[Steps, dict[int, Worksheet]] = {}
    with localcontext(EXACT):
        for at, (supply, period, usage) in enumerate(due):
            try:
                outline = outline_of(rates, supply, period)
            except Hold as hold:
                rated[at] = Hold(*hold.reasons)
                continue
            sheet = Worksheet(rates, supply, period, usage, outline, outline.parts[-1].plan)
            alike.setdefault(outline.once(_steps), {})[at] = sheet
        for steps, sheets in alike.items():
            rated |= _worked(rates, steps, sheets)
    return [rated[at] for at in range(len(due))]


def _steps(outline: Outline) -> Steps:
    return outline.rates.once(steps_of, *[part.plan for part in outline.parts])


def _worked(rates: Rates, steps: Steps, sheets: dict[int, Worksheet]) -> dict[int, Bill | Hold]:
    """Take each step on all the sheets before the next, while its code is in the cache."""
    if steps.metered:
        read_half_hours(sheets.values())
    _take(settle_kwh if steps.metered else settle_deemed_kwh, (), sheets.values())
    twins = Twins(rates, sheets)
    unlike = {at: sheet for at, sheet in sheets.items() if at not in twins.bills}
    settled = [sheet for sheet in unlike.values() if not sheet.lacking]
    # A sheet goes on after a hold, so that the clerk learns of all that is missing at once.
    for step, arguments in steps.charges:
        _take(step, arguments, settled)
    worked = {at: _totalled(sheet) for at, sheet in unlike.items()}
    twins.keep(worked)
    return worked | twins.bills


def _take(
    step: Callable[..., None], arguments: tuple[Any, ...], sheets: Iterable[Worksheet]
) -> None:
    for sheet in sheets:
        try:
            step(sheet, *arguments) if arguments else step(sheet)
        except Hold as hold:
            sheet.lacking += hold.reasons


def _rounding_item(rates: Rates, clause: str) -> Item:
    return Item("rounding", "rounding", "rounding", (note("label.rounding"),), "", clause)


class _Closing(NamedTuple):
    """What totalling needs, and is the same on every bill of an outline."""

    rounding_item: Item
    tax_rate: Decimal
    size: dict[str, Decimal]


def _closing(outline: Outline) -> _Closing:
    rates, last = outline.rates, outline.parts[-1]
    return _Closing(
        rates.once(_rounding_item, last.plan.settings.rounding_clause),
        rates.tax_rate(outline.period.month),
        {} if last.size is None else {last.plan.size.unit: last.size},
    )


def _totalled(sheet: Worksheet) -> Bill | Hold:
    if sheet.lacking:
        return Hold(*_distinct(sheet.lacking))
    try:
        rounding_item, tax_rate, size = sheet.outline.once(_closing)
    except Hold as hold:
        return Hold(*hold.reasons)
    plan, lines = sheet.plan, sheet.lines
    groups: dict[str, Exact] = {}
    shown_total = surcharge = ZERO
    for line in lines:
        if (group := line.group) not in groups:
            groups[group] = line.exact
        else:
            try:
                groups[group] += line.exact  # type: ignore[operator]
            except TypeError:  # one of the two is prorated
                groups[group] = added((groups[group], line.exact))
        shown_total += line.amount
        if line.item.kind == "surcharge":
            surcharge += line.amount
    total = ZERO
    roundings: tuple[Note, ...] = ()
    for group, exact in groups.items():
        mode = plan.rounding.get(group, "drop")
        whole = rounded(exact, ONE, mode)
        total += whole
        if whole != exact:
            facts = {"exact": shown(exact), "rounded": shown(whole)}
            roundings += (Note(f"why.rounding.{mode}", facts),)
    if total != shown_total:
        lines.append(Line(rounding_item, "", None, None, total - shown_total, roundings))
    yen = int(total)
    return Bill(
        sheet.period,
        sheet.peak,
        plan.code,
        int(sheet.kwh),
        yen,
        tax_within(yen, tax_rate),
        int(surcharge),
        lines,
        size | sheet.facts,
        sheet.notes and _distinct(sheet.notes),
        sheet.warnings and _distinct(sheet.warnings),
    )


def _distinct(notes: Sequence[Note]) -> list[Note]:
    return [one for at, one in enumerate(notes) if one not in notes[:at]]
