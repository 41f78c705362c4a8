"""A plain June is 790,000 for 10,000 kWh."""

import pytest

from tests.tariffs.books import (
    amend,
    change,
    demand,
    figures,
    half_hours,
    high_voltage,
    june,
    prices,
    warned,
)


@pytest.mark.parametrize(
    ("unit", "mean", "fuel", "procurement"),
    [
        (-2, "2.99", -30000, -20100),  # j 1.50; 2.99 − 5
        (-2, "5", -20000, 0),  # j 1.00
        (-2, "5.495", -17000, 0),  # 5.50 is the next row's: j 0.85
        (-2, "15", -10000, 0),  # j 0.50
        (-2, "16.25", -10000, 12500),  # 16.25 − 15
        (2, "4.5", 17000, -5000),  # j 0.85; 4.50 − 5
        (2, "7.5", 30000, 0),  # j 1.50
    ],
)
def test_j_and_procurement_follow_the_mean_two_months_back(clerk, unit, mean, fuel, procurement):
    high_voltage(clerk, "sumasapo/seasonal")
    figures(clerk, "2026-06", "chubu", fuel_high=unit)
    figures(clerk, "2026-05", "chubu", jepx_all_day=mean)  # June's use is read on 1 July
    june(clerk)
    assert clerk.bill().total == 790000 + fuel + procurement


def test_procurement_begins_with_the_readings_of_july_2022(clerk):
    high_voltage(clerk, "sumasapo/seasonal", start="2022-01-01")
    figures(clerk, "2022-04", "chubu", "2022-06", fuel_high=0, jepx_all_day=20)
    figures(clerk, "2022-05", through="2022-06", surcharge=4)
    june(clerk, "2022-05-01", "2022-06-01")
    june(clerk, "2022-06-01", "2022-07-01")
    assert (clerk.bill("2022-05").total, clerk.bill("2022-06").total) == (790000, 790000 + 50000)


def test_a_new_kw_or_base_price_applies_from_the_next_period(clerk):
    high_voltage(clerk, "sumasapo/seasonal")
    change(clerk, "2026-06-16", kw=700)
    prices(clerk, since="2026-06-16", base=1200)
    june(clerk)
    june(clerk, "2026-07-01", "2026-08-01")
    assert clerk.bill("2026-06").total == 790000
    assert clerk.bill("2026-07").total == 700 * 1200 + 200000 + 40000


def test_past_500_kw_the_ratchet_goes_on_with_a_warning(clerk):
    high_voltage(clerk, "sumasapo/seasonal", kw="", start="2026-03-01")
    demand(clerk, {"2026-03": 400, "2026-04": 520, "2026-05": 300})
    june(clerk)
    assert (clerk.bill().total, warned(clerk)) == (520000 + 190000, ["AGREE_KW"])


def test_a_contract_may_have_its_own_day_hours(clerk):
    high_voltage(clerk, "sumasapo/time-of-use", day_hours="09:00-21:00")
    half_hours(clerk, "2026-06-01", "2026-07-01", 10)
    june(clerk, kwh="")
    # 26 days × 24 × 10 = 6,240 × 18 + 8,160 × 10 = 193,920; surcharge 57,600
    assert clerk.bill().total == 851520


# 22 working days: 6,160 × 18 + 8,240 × 10. With Saturdays, 26: 7,280 × 18 + 7,120 × 10
@pytest.mark.parametrize(("area", "energy"), [("chubu", 193280), ("tokyo", 202240)])
def test_holidays_are_kept_by_area(clerk, area, energy):
    high_voltage(clerk, "sumasapo/time-of-use")
    text = f'[plans.time-of-use.in_area.{area}]\nholidays.weekdays = ["sat", "sun"]'
    amend(clerk, "sumasapo", "2026-04-01", text)
    half_hours(clerk, "2026-06-01", "2026-07-01", 10)
    june(clerk, kwh="")
    assert clerk.bill().total == 600000 + energy + 57600


COEFFICIENTS = """
[every_plan.in_area.kyushu]
charges.fuel.formula = { crude = 0.01, lng = 0.2, coal = 1, base_price = 27200, base_unit = 0.13 }
charges.fuel.island = { crude = 1, base_price = 79300, base_unit = 0.003 }
at_voltage.extra_high.charges.fuel.formula.base_unit = 0.12
"""


# 659.69 + 17,400.60 + 19,176 → 37,200, so 1.30 or 1.20. Island −13,300 × 0.003 ÷ 1,000 → −0.04.
@pytest.mark.parametrize(("voltage", "fuel"), [("high", 18900), ("extra_high", 17400)])
def test_the_fuel_unit_comes_from_entered_coefficients(clerk, voltage, fuel):
    high_voltage(clerk, "sumasapo/seasonal", area="kyushu", voltage=voltage)
    figures(clerk, "2026-05", "kyushu", jepx_all_day=10)  # j 1.50
    june(clerk)
    assert clerk.held().code == "MISSING_FIGURE"
    amend(clerk, "sumasapo", "2026-04-01", COEFFICIENTS)
    assert clerk.bill().total == 790000 + fuel
    figures(clerk, "2026-06", "kyushu", **{f"fuel_{voltage}": 1})
    assert clerk.bill().total == 790000 + 15000
