"""The example terms files, imported and billed as a retailer would."""

import pytest

from tests.support import yakkan
from tests.tariffs.books import TIMES, days_between, figures, half_hours, prices, round_figures
from yakkan_tariffs.catalogue import packaged

JUNE = ("2026-06-01", "2026-07-01")


def on_example(clerk, plan, **fields):
    round_figures(clerk)
    clerk.imports("terms", yakkan("terms", "show", f"example-{plan.split('/')[0]}").out)
    clerk.contract(plan=f"example-{plan}", **{"reading_day": 12} | fields)


@pytest.mark.parametrize("name", [*packaged("terms"), *packaged("examples")])
def test_every_packaged_file_passes_its_worked_examples(clerk, name):
    ran = yakkan("terms", "check", clerk.file(yakkan("terms", "show", name).out, ".toml"), "--json")
    assert ran.status == 0
    assert ran.json["examples"]


@pytest.mark.parametrize(
    ("plan", "size", "total"),
    [
        # 74,000 is capped at 66,000, so 5.06: 900 + 100 × 20 + 506
        ("lighting/b", {"amperes": 30}, 3406),
        # 52,000 gives 4.125 → 4.13, and 61.875 → 61.88 for the block: 561.88 + 85 × 24.13
        ("minimum/a", {}, 2612),
        ("power/power", {"kw": "0.5"}, 550 + 1650 - 120),
        ("capacity/per-kw", {"amperes": 30}, 4061),  # 900 + 2,800 + 3 × 120.50
        ("capacity/per-kwh", {"amperes": 30}, 3700 + 110),
        ("discounts/percent", {"amperes": 30}, 3700 - 111),
        ("discounts/debit", {"amperes": 30}, 3700),
    ],
)
def test_100_kwh_on_each_example(clerk, plan, size, total):
    on_example(clerk, plan, **size)
    figures(clerk, "2026-03", crude=80000, lng=120000, coal=40000)
    if plan == "power/power":
        figures(clerk, "2026-06", power_fuel="-1.2")
    clerk.reading(kwh=100)
    assert clerk.bill().total == total + 400


def test_a_flat_discount_goes_to_the_contract_that_has_its_price(clerk):
    on_example(clerk, "discounts/debit", amperes=30)
    prices(clerk, debit_discount=55)
    clerk.reading(kwh=100)
    assert clerk.bill().total == 3700 - 55 + 400


def test_each_half_hour_pays_its_own_spot_price(clerk):
    on_example(clerk, "market/spot", amperes=30, reading_day=1)
    half_hours(clerk, *JUNE, "0.1", dict.fromkeys(TIMES[24:], "0.4"))
    assert clerk.held("2026-07").code == "MISSING_SPOT_PRICES"
    rows = (
        f"{day:%Y/%m/%d},{code},{10 if code <= 24 else 20}\n"
        for day in days_between(*JUNE)
        for code in range(1, 49)
    )
    clerk.imports("jepx", "受渡日,時刻コード,エリアプライス東京(円/kWh)\n" + "".join(rows))
    # 30 × 24 × (0.1 × 10 + 0.4 × 20) = 6,480; ÷ 0.93 × 1.10 = 7,664.51…
    # 690 + 7,664.51… + 360 × (7 + 3.30) = 12,062.51…; surcharge 1,440
    assert clerk.bill("2026-07").total == 13502


def test_a_market_linked_plan_cannot_be_billed_from_a_reading(clerk):
    on_example(clerk, "market/spot", amperes=30)
    clerk.reading(kwh=100)
    assert clerk.held().code == "MISSING_HALF_HOURS"
