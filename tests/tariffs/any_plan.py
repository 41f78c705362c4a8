"""What it takes to rate any packaged plan without a book."""

from decimal import Decimal
from functools import cache

import numpy as np

from yakkan_tariffs.catalogue import packaged
from yakkan_tariffs.figures import Figure, Figures
from yakkan_tariffs.rates import Rates

SOURCES = packaged("terms") | packaged("examples")
# Fuel prices and the JEPX mean, high and low. Any other series has the third.
MARKETS = {"high": (130000, 25, "1.37"), "low": (20000, 4, "-1.37")}


class AnyFigures(Figures):
    """Every figure is known, unless a formula can give it."""

    def __init__(self, market, entered):
        super().__init__({})
        self.market, self.entered = market, entered

    def get(self, series, area, month):
        return self.need([series], area, month)[0] if self.entered else None

    def need(self, series, area, month):
        fuel, jepx, other = MARKETS[self.market]
        fuels = dict.fromkeys(("crude", "lng", "coal"), fuel)
        values = fuels | {"jepx_all_day": jepx, "jepx_evening": jepx + 3}
        return [Figure(name, area, month, Decimal(values.get(name, other))) for name in series]


@cache
def figures(market, entered):
    return AnyFigures(market, entered)


def sizes_of(plan):
    if plan.size.unit == "none":
        return [None]
    return list(plan.size.choices) or [Decimal(size) for size in (20, 7, 11, 600)]


def rates_under(catalogue, market, entered):
    spot = np.full(48, MARKETS[market][1] * 150)
    return Rates(catalogue, figures(market, entered), spot=lambda area, day: spot)
