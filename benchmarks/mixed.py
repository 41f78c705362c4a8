"""A seeded book of half-hourly contracts on all five supply terms."""

import random
import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import NamedTuple

from measuring import Measured, write_rows, yakkan

from yakkan_tariffs.months import DAY, day_in, months_through, shift

MONTH = "2026-06"
# Plan, then amperes, kVA, kW and area; and its share of every hundred contracts.
_MIX = {
    "hokkaido/b,30,,,": 15,
    "hokkaido/b,40,,,": 10,
    "updater/tokyo-b,30,,,": 17,
    "updater/kansai-a,,,,": 8,
    "updater/chubu-c,,12,,": 5,
    "jcom/b,30,,,": 15,
    "jcom/electric-22,,,,": 14,
    "jcom/seasonal,,10,,": 12,
    "sumasapo/time-of-use,,,,shikoku": 2,
    "shiojiri/seasonal,,,,": 1,
    "shiojiri/time-of-use,,,650,": 1,
}
_HIGH = ("sumasapo", "shiojiri")
_RATE_SHEETS = {
    "jcom/b": "base=310 tier1=18.4 tier2=24 tier3=27 minimum=340",
    "jcom/electric-22": "base_10kw=1890 base_15kw=4750 base_per_kw=570 night=14.6"
    " weekday_summer_winter=27.6 weekday_spring_autumn=24.7"
    " holiday_summer_winter=22 holiday_spring_autumn=18.6",
    "jcom/seasonal": "base_6kva=1320 base_10kva=1820 base_per_kva=310"
    " day_summer=35.5 day_other=29.8 living=24.1 night=14.6 minimum=340",
}
_AGREED = {
    "seasonal": "base=1650 summer=19.2 other=18.1",
    "time-of-use": "base=1650 peak=22.4 day_summer=20.1 day_other=19 night=15.3",
}
# Made up, and entered for every month, so that a book can grow older than the shipped figures.
_FIGURES = [
    *("surcharge,,4.18", "crude,,68000", "lng,,84000", "coal,,18500"),
    *("jcom_fuel,,-1.3", "jcom_procurement,,0.45"),
    *(f"fuel_high,{area},-1.2" for area in ("shikoku", "chubu")),
    *(
        f"jepx_{mean},{area},12.4"
        for mean in ("all_day", "evening")
        for area in ("tokyo", "kansai", "chubu", "shikoku")
    ),
]
SLOTS = ",".join(f"{slot // 2:02}:{slot % 2 * 30:02}" for slot in range(48))


class Site(NamedTuple):
    code: str
    terms: str
    reading_day: int

    @property
    def plan(self) -> str:
        return self.terms.split(",")[0]

    def opening(self, month: str) -> date:
        """High voltage is read on the 1st and billed by its month of use."""
        return day_in(month if self.reading_day == 1 else shift(month, -1), self.reading_day)


def sites_of(count: int) -> list[Site]:
    chance = random.Random(count)
    chosen = chance.choices(list(_MIX), list(_MIX.values()), k=count)
    return [
        Site(f"H-{at:06}", terms, 1 if terms.startswith(_HIGH) else chance.randint(2, 21))
        for at, terms in enumerate(chosen)
    ]


def _prices(owner: str, sheet: str) -> list[str]:
    return [f"{owner},2025-04-01,{price.replace('=', ',')}" for price in sheet.split()]


def open_book(book: Path, sites: list[Site]) -> Measured:
    """Contracts that began a year before `MONTH`. Returns what importing them took."""
    folder, first = book.parent, shift(MONTH, -12)
    contracts = (
        f"{one.code},C{one.code},見本 {at},{one.opening(first)},{MONTH},"
        f"{one.reading_day},{one.terms}"
        for at, one in enumerate(sites)
    )
    header = "contract,customer,name,start,billed_from,reading_day,plan,amperes,kva,kw,area"
    took = yakkan(book, "import", "contracts", write_rows(folder / "c.csv", header, contracts))
    prices = [row for plan, sheet in _RATE_SHEETS.items() for row in _prices(f"{plan},", sheet)]
    demand = []
    for one in sites:
        if high := one.reading_day == 1:
            prices += _prices(f",{one.code}", _AGREED[one.plan.split("/")[1]])
        if high or one.plan == "jcom/electric-22":
            for at, month in enumerate(months_through(first, shift(MONTH, -1))):
                demand.append(f"{one.code},{month},{150 + at if high else 3 + at % 4}")
    figures = (f"{one},2025-06,2028-12" for one in _FIGURES)
    for kind, header, rows in (
        ("prices", "plan,contract,from,name,value", prices),
        ("demand", "contract,month,max_kw", demand),
        ("indices", "series,area,value,month,through", figures),
    ):
        yakkan(book, "import", kind, write_rows(folder / "more.csv", header, rows))
    retailer = ("name=見本でんき", "registration_number=T9000000000000")
    yakkan(book, "settings", *retailer, "address=見本県見本市", "subsidy=off")
    return took


def half_hour_file(folder: Path, sites: list[Site], month: str) -> Path:
    """A row for each day of each contract's period, drawn from 2,000 made-up days."""
    chance = random.Random(month)

    def day(top: int) -> str:
        return ",".join(f"{chance.randint(top // 10, top) / 100:.2f}" for _ in range(48))

    homes = [[day(top) for _ in range(40)] for top in range(12, 92, 2)]
    works = [day(8000) for _ in range(400)]
    rows = (
        f"{one.code},{one.opening(month) + DAY * at},{values}"
        for one in sites
        for at, values in enumerate(
            chance.choices(
                works if one.reading_day == 1 else homes[int(one.code[2:]) % len(homes)],
                k=(one.opening(shift(month, 1)) - one.opening(month)).days,
            )
        )
    )
    return write_rows(folder / "half-hours.csv", f"contract,date,{SLOTS}", rows)


def add_month(book: Path, sites: list[Site], month: str) -> Measured:
    """Power factors and half-hours. Returns what importing the half-hours took."""
    factors = (
        f"{one.code},{one.opening(month)},{one.opening(shift(month, 1))},97"
        for one in sites
        if one.reading_day == 1
    )
    header = "contract,from,read_on,power_factor"
    yakkan(book, "import", "readings", write_rows(book.parent / "more.csv", header, factors))
    return yakkan(book, "import", "intervals", half_hour_file(book.parent, sites, month))


def bill_afresh(book: Path, month: str, times: int = 3) -> Measured:
    """The median run, each made with every draft cleared."""
    runs = []
    for _ in range(times):
        with closing(sqlite3.connect(book)) as cleared, cleared:
            for table in ("draft", "draft_item", "drafted_month", "unrated"):
                cleared.execute(f"DELETE FROM {table}")
        runs.append(yakkan(book, "bill", "--month", month))
    return sorted(runs)[times // 2]
