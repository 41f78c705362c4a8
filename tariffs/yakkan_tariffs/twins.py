"""Twins: bills that differ only in their days and half-hours. One is worked out for them all.

Most households pay by their whole kWh alone, so a large month has few bills that differ.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields
from operator import attrgetter
from typing import Any

from yakkan_tariffs.bill import Bill
from yakkan_tariffs.months import DAY
from yakkan_tariffs.notes import Hold
from yakkan_tariffs.outline import Outline
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Supply
from yakkan_tariffs.termsfile import kinds
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.usage import Usage
from yakkan_tariffs.worksheet import Worksheet

# In a whole month without bands, these read no half-hour, and a day only to find its price.
_BY_KWH = (
    *(kinds.Base, kinds.Energy, kinds.Discount, kinds.Minimum, kinds.Combination, kinds.Fuel),
    *(kinds.Market, kinds.Procurement, kinds.Subsidy, kinds.Surcharge, kinds.Tax),
    kinds.OutageDiscount,
)
# Each takes about 4 KB.
_MOST_KEPT = 10_000


def _all_but(record: type[Any], *known: str) -> Callable[[Any], tuple[Any, ...]]:
    """A field that is added later counts too, and so keeps its bills apart."""
    return attrgetter(*(field.name for field in fields(record) if field.name not in known))


_of_supply = _all_but(Supply, "states", "area", "voltage")
_of_usage = _all_but(Usage, "kwh", "half_hours")
_PLAIN_SUPPLY, _PLAIN_USAGE = _of_supply(Supply((), "")), _of_usage(Usage())

# An outline's kind, and the kWh.
Likeness = tuple[object, int]


def _goes_by_kwh(rates: Rates, plan: Plan) -> bool:
    simple = not plan.bands and plan.size.unit != "kw"
    return simple and all(isinstance(charge, _BY_KWH) for charge in plan.charges.values())


def _kind(rates: Rates, *alike_in: Hashable) -> object:
    """Stands for its arguments, and is quicker to compare."""
    return object()


def _kind_of(outline: Outline) -> object | None:
    """One for all outlines of a whole month on the same contract and prices. Else None."""
    rates, supply, period = outline.rates, outline.supply, outline.period
    part = outline.parts[0]
    whole = part.divisor == part.days == period.days and not (period.starts or period.ends)
    if not (whole and len(supply.states) == 1 and rates.once(_goes_by_kwh, part.plan)):
        return None
    prices = [one for each in rates.plan_prices.get(part.plan.code, {}).values() for one in each]
    turns = [one.since for one in prices] + [one.through + DAY for one in prices if one.through]
    if any(period.first < day <= period.close for day in turns):
        return None
    passed = sum(day <= period.first for day in turns)
    contract = (part.plan, part.state[1:], supply.area, supply.voltage)
    return rates.once(_kind, contract, period.month, period.reading_month, passed)


def _kept(rates: Rates) -> dict[Likeness, Bill]:
    return {}


class Twins:
    """Finds which sheets have a twin that is already worked out. Their kWh must be settled."""

    def __init__(self, rates: Rates, sheets: Mapping[int, Worksheet]) -> None:
        self._kept = kept = rates.once(_kept)
        self._first: dict[int, Likeness] = {}
        self.bills: dict[int, Bill] = {}
        for at, sheet in sheets.items():
            if (
                (kind := sheet.outline.once(_kind_of))
                and not (sheet.lacking or sheet.notes)
                and _of_supply(sheet.supply) == _PLAIN_SUPPLY
                and _of_usage(sheet.usage) == _PLAIN_USAGE
            ):
                likeness = (kind, int(sheet.kwh))
                if twin := kept.get(likeness):
                    self.bills[at] = twin.of_period(sheet.period, sheet.peak)
                else:
                    self._first[at] = likeness

    def keep(self, worked: dict[int, Bill | Hold]) -> None:
        """Remember the bills that had no twin yet, and give them their likeness."""
        for at, likeness in self._first.items():
            if isinstance(bill := worked[at], Bill) and len(self._kept) < _MOST_KEPT:
                worked[at] = self._kept[likeness] = bill._replace(likeness=likeness)
