"""NREL PySAM's `Utilityrate5` on the same half-hours, with the tiers of `hokkaido/b`."""

import json
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from PySAM import Utilityrate5

from yakkan_core.billing.bills import list_bills
from yakkan_core.book import Book
from yakkan_core.metering.runs import half_hours_between
from yakkan_tariffs.months import DAY

_HALF_HOURS_A_YEAR = 17_520
_OPTIONS = range(5)
# About as long as our own run, so that a swing in the machine's speed weighs on both alike.
_PASSES = 8
# Each tier's upper bound in kWh, and its price.
TIERS = ((120, 35.22), (280, 40.18), (1e38, 43.20))


def year_of(watt_hours: Sequence[int]) -> tuple[float, ...]:
    """In kW, the period over and over. A period of 31 days is then January."""
    return tuple([one / 500 for one in watt_hours] * 13)[:_HALF_HOURS_A_YEAR]


def model_of(metering: int) -> Utilityrate5.Utilityrate5:
    model = Utilityrate5.new()
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": (0.0,) * _HALF_HOURS_A_YEAR, "degradation": (0,)})
    model.ElectricityRates.assign(
        {
            "en_electricity_rates": 1,
            "ur_metering_option": metering,
            "ur_monthly_fixed_charge": 1254,
            "ur_ec_sched_weekday": [[1] * 24] * 12,
            "ur_ec_sched_weekend": [[1] * 24] * 12,
            "ur_ec_tou_mat": [
                [1, tier, bound, 0, price, 0] for tier, (bound, price) in enumerate(TIERS, 1)
            ],
        }
    )
    return model


def _run(metering: int, years: Sequence[tuple[float, ...]]) -> tuple[float, list[float]]:
    model, charges = model_of(metering), []
    began = time.process_time()
    for year in years:
        model.Load.load = year
        model.execute(0)
        charges.append(model.Outputs.year1_monthly_ec_charge_without_system[0])
    return 12 * len(years) / (time.process_time() - began), charges


def main(path: Path, month: str) -> None:
    """Prints bills a CPU second, a year counted as 12. The energy charges must agree with ours."""
    with Book.open(path) as book:
        bills = [one for one in list_bills(book, month, limit=1200) if one.plan == "hokkaido/b"]
        loads = (
            half_hours_between(book.store, one.contract, one.first_day, one.last_day + DAY)
            for one in bills
        )
        years = [year_of(one.watt_hours.ravel().tolist()) for one in loads]
    fastest = max(_OPTIONS, key=lambda one: _run(one, years[:50])[0])
    speed, theirs = _run(fastest, years * _PASSES)
    ours = [sum(line.amount for line in one.lines if line.item.kind == "energy") for one in bills]
    apart = max(abs(float(one) - other) for one, other in zip(ours * _PASSES, theirs, strict=True))
    # We bill whole kWh, and PySAM does not round.
    if apart > TIERS[-1][1] / 2 + 0.01:
        raise SystemExit(f"PySAM's energy charge differs by {apart:.2f} yen")
    print(json.dumps({"speed": speed, "apart": apart}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
