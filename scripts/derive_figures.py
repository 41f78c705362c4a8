"""Rebuild the shipped figures from a folder of market data.

python scripts/derive_figures.py ../shared/market
"""

import csv
import sys
from collections import defaultdict
from decimal import Decimal
from pathlib import Path

from yakkan_tariffs.areas import AREAS
from yakkan_tariffs.figures import FUELS, SUBSIDIES, TAX_RATE, market_means
from yakkan_tariffs.months import days_in

SHIPPED = Path(__file__).parents[1] / "tariffs" / "yakkan_tariffs" / "shipped"
Row = tuple[str, str, str, str, str, str]


def read(path: Path, encoding: str = "utf-8") -> list[dict[str, str]]:
    with path.open(encoding=encoding, newline="") as file:
        return list(csv.DictReader(file))


def source_of(row: dict[str, str]) -> str:
    """The address that a row cites, and whether the figure was read there or inferred."""
    words = row["source"].replace(";", " ").split()
    if "GitHub" in words:
        address = f"github.com/{words[words.index('GitHub') + 1]} (second-hand)"
    else:
        address = next((word for word in words if word.startswith("http")), "")
    if words[0] == "inferred:":
        return "inferred from the programmes' dates"
    return address or "a copy of Kyushu Electric's notice (second-hand)"


def surcharge(market: Path) -> list[Row]:
    return [
        (
            "surcharge",
            "",
            r["first_bill_month"],
            r["last_bill_month"],
            r["yen_per_kwh"],
            source_of(r),
        )
        for r in read(market / "renewable_surcharge.csv")
    ]


def subsidy(market: Path) -> list[Row]:
    return [
        (series, "", row["bill_month"], "", row[f"{voltage}_voltage"], source_of(row))
        for voltage, series in SUBSIDIES.items()
        for row in read(market / "subsidy.csv")
    ]


def fuel(market: Path) -> list[Row]:
    rows = read(market / "fuel_prices.csv")
    return [(one, "", row["month"], "", row[one], source_of(row)) for row in rows for one in FUELS]


def jepx(market: Path) -> list[Row]:
    prices: dict[tuple[str, str], dict[str, list[Decimal]]] = defaultdict(lambda: defaultdict(list))
    for path in sorted((market / "jepx").glob("*.csv")):
        for row in read(path, "cp932"):
            for code, area in AREAS.items():
                if price := row.get(f"エリアプライス{area.jepx}(円/kWh)"):
                    month = row["受渡日"][:7].replace("/", "-")
                    prices[month, code][row["受渡日"]].append(Decimal(price))
    return [
        (series, area, month, "", str(mean), "JEPX")
        for (month, area), days in sorted(prices.items())
        if sum(map(len, days.values())) == 48 * days_in(month)
        for series, mean in market_means(list(days.values())).items()
    ]


def tax(market: Path) -> list[Row]:
    rates = {"1997-04": "0.05", "2014-04": "0.08", "2019-10": "0.10"}
    return [(TAX_RATE, "", month, "", rate, "消費税法") for month, rate in rates.items()]


def main(market: Path, folder: Path = SHIPPED) -> None:
    for derive in (surcharge, subsidy, fuel, jepx, tax):
        with (folder / f"{derive.__name__}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(("series", "area", "month", "through", "value", "source"))
            writer.writerows(derive(market))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
