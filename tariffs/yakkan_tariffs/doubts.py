"""Figures, prices and use that are very likely a slip.

A doubt is a note. Its `code` stands for that exact value in that place, and is what a clerk
confirms. Its `owner` is the contract whose value it is, or blank.
"""

import hashlib
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

from yakkan_tariffs.bill import Bill, Item
from yakkan_tariffs.figures import Figure, Figures, shipped
from yakkan_tariffs.money import ZERO, plain, rounded
from yakkan_tariffs.months import DAY, shift
from yakkan_tariffs.notes import Note, note
from yakkan_tariffs.ranges import limits, price_range, price_units, series_range
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Price, Supply
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.usage import HALF_HOUR, Usage, kwh_of, midnight


def code_of(*facts: object) -> str:
    """A short name for a value in its place. Stored confirmations rest on it: never change it."""
    words = (plain(fact) if isinstance(fact, Decimal) else str(fact) for fact in facts)
    return hashlib.sha256("\n".join(words).encode()).hexdigest()[:10]


def figure_before(figures: Figures, figure: Figure) -> tuple[str, Figure | None]:
    """The month since which a figure has had its value, and the figure of the month before."""
    first = figure.month
    while True:
        before = figures.known.get((figure.series, figure.area, shift(first, -1)))
        if before is None or before.value != figure.value:
            return first, before
        first = before.month


def figure_doubt(figures: Figures, plan: Plan, figure: Figure) -> Note | None:
    """Judge an entered figure by its range, the month before, and what was shipped for it."""
    series, area, month, value, source = figure
    published = shipped().get((series, area, month))
    if source or (published and published.value == value):
        return None
    sane, (first, before) = series_range(plan, series), figure_before(figures, figure)
    other = sane.far_from(value, [known.value for known in (published, before) if known])
    if sane.allows(value) and other is None:
        return None
    facts = {"series": f"{series} {area}".strip(), "month": first, "value": value, "owner": ""}
    facts["code"] = code_of("figure", series, area, first, value)
    if sane.allows(value):
        return note("held.implausible_value.figure_leap", **facts, other=other)
    return note("held.implausible_value.figure", **facts, least=sane.least, most=sane.most)


def entered_figures(figures: Figures, item: Item) -> Iterator[Figure]:
    """The entered figures that a line's price was derived from."""
    for step in item.derivation:
        if step.key == "why.entered":
            series, _, area = step.args["series"].partition(" ")
            yield figures.known[series, area, step.args["month"]]


def _last_before(prices: Sequence[Price], price: Price) -> list[Decimal]:
    earlier = (old.value for old in prices if old.since < price.since and old.value != price.value)
    return list(earlier)[-1:]


def compared_prices(
    rates: Rates, supply: Supply, plan: Plan, name: str, price: Price
) -> list[Decimal]:
    """What a price is set against: the one before it, and the same price on its plan."""
    of_plan = rates.plan_prices.get(plan.code, {}).get(name, ())
    written = [plan.prices[name]] if name in plan.prices else []
    if price.origin == "contract":
        general = [entered.value for entered in of_plan if entered.since <= price.since]
        return _last_before(supply.prices[name], price) + (general[-1:] or written)
    if price.origin == "plan":
        return _last_before(of_plan, price) + written
    older = rates.plan_on(plan.code, supply, plan.since - DAY)
    return [older.prices[name]] if older and name in older.prices else []


def price_doubt(
    rates: Rates, supply: Supply, plan: Plan, name: str, price: Price, contract: str
) -> Note | None:
    sane, value, units = price_range(plan, name), price.value, price_units(plan)
    others = compared_prices(rates, supply, plan, name, price)
    if not others and units.get(name) == "energy" and not sane.is_usual(value):
        bands = (band for band, unit in units.items() if unit == "energy" and band != name)
        beside = (rates.price_on(supply, plan, band, price.since) for band in bands)
        others = [found.value for found in beside if found]
    other = sane.far_from(value, others)
    if not value or (sane.allows(value) and other is None):
        return None
    owner = contract if price.origin == "contract" else ""
    whose = owner or plan.code
    facts = {"whose": whose, "name": name, "since": price.since, "value": value, "owner": owner}
    facts |= {"origin": price.origin, "code": code_of("price", whose, name, price.since, value)}
    if sane.allows(value):
        return note("held.implausible_value.price_leap", **facts, other=other)
    return note("held.implausible_value.price", **facts, least=sane.least, most=sane.most)


def item_doubts(
    rates: Rates, supply: Supply, plan: Plan, item: Item, contract: str
) -> tuple[list[Note], bool]:
    """The doubts about a line's price, and whether they are the same for all on the plan."""
    figures, shared = rates.figures, True
    found = [figure_doubt(figures, plan, figure) for figure in entered_figures(figures, item)]
    for step in item.derivation:
        if step.key in ("why.price.terms", "why.price.plan", "why.price.contract"):
            name, since = step.args["name"], date.fromisoformat(step.args["since"])
            shared = shared and step.key != "why.price.contract"
            version = rates.plan_on(plan.code, supply, since) or plan
            if step.key == "why.price.terms":
                price = Price(since, version.prices[name]) if name in version.prices else None
            else:
                own = step.key == "why.price.contract"
                listed = supply.prices if own else rates.plan_prices.get(plan.code, {})
                price = next((used for used in listed.get(name, ()) if used.since == since), None)
            if price:
                judge = version if name in price_units(version) else plan
                found.append(price_doubt(rates, supply, judge, name, price, contract))
    return [doubt for doubt in found if doubt], shared


@lru_cache(maxsize=4096)
def _carried(
    voltage: str, amperes: Decimal | None, kva: Decimal | None, kw: Decimal | None
) -> tuple[int, int]:
    """The most watts that are believed: on average over a period, and in one half-hour."""
    use = limits()["use"]
    sizes = [(amperes or 0) * use["volts"], (kva or 0) * 1000, (kw or 0) * 1000 * use["by_demand"]]
    watts = max(sizes) or use["kw"][voltage] * 1000
    return int(watts * use["month"]), int(watts * use["half_hour"])


def use_doubt(supply: Supply, usage: Usage, bill: Bill, contract: str) -> Note | None:
    """Use that the contract's size could not carry, or a period of years."""
    period, mean, peak = bill.period, 0, 0
    for state in supply.states:
        kw = state.kw and state.kw + (state.standby_kw or ZERO)
        if (carried := _carried(supply.voltage, state.amperes, state.kva, kw)) > (mean, peak):
            mean, peak = carried
    first, days = period.first, period.days
    if days > limits()["use"]["longest_days"]:
        return long_period(contract, first, period.close)
    if "max_kw" in bill.facts:
        # A ratchet carries a false peak into later bills, which are held with it.
        kw = rounded(max(bill.facts["max_kw"], bill.facts.get("kw", ZERO)))
        if kw * 1000 > peak and all(kw != state.kw for state in supply.states):
            code = code_of("demand", contract, kw)
            return note("held.implausible_value.demand", value=kw, owner=contract, code=code)
    elif bill.peak * 2 > peak and usage.half_hours:
        slot = int(usage.half_hours.between(first, period.close).argmax())
        start, value = midnight(first) + HALF_HOUR * slot, kwh_of(bill.peak)
        code = code_of("half-hour", contract, start, value, bill.kwh)
        facts = {"start": f"{start:%Y-%m-%d %H:%M}", "value": plain(value), "code": code}
        return note("held.implausible_value.half_hour", **facts, owner=contract)
    # A short period is given a whole month: a meter read at a move may be days late.
    if bill.kwh * 1000 > mean * 24 * max(days, 31):
        code = code_of("use", contract, first, bill.kwh)
        facts = {"first": str(first), "value": f"{bill.kwh:,}", "code": code}
        return note("held.implausible_value.use", **facts, owner=contract)
    return None


def long_period(contract: str, first: date, close: date) -> Note:
    code = code_of("period", contract, first, close)
    return note(
        "held.implausible_value.period", first=first, close=close, owner=contract, code=code
    )
