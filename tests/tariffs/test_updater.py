"""On `tokyo-b`, 130 kWh is 120 × 29.80 + 10 × 36.40 + 130 × 4 = 4,460 beside the base."""

import pytest

from tests.tariffs.books import amend, change, event, round_figures


def tokyo(clerk, **fields):
    round_figures(clerk)
    clerk.contract(plan="updater/tokyo-b", amperes=30, reading_day=12, **fields)


def test_the_market_formula_and_the_two_drops(clerk):
    clerk.contract(plan="updater/kansai-a", reading_day=12)
    clerk.reading(kwh=200)
    # May: 13.94 × 0.873 + 17.64 × 0.127 → 14.41; (14.41 − 13.31) ÷ 0.922 × 1.10 → 1.31
    # Unit 1.31 × 0.20 + 2.89 = 3.152 → 3.15, on all 200 kWh
    # drop(522.58) + drop(105 × 20.21 + 80 × 25.61 + 630 = 4,800.85) + 200 × 4.18
    assert clerk.bill().total == 6158


def test_the_stabiliser_counts_once_it_has_coefficients(clerk):
    formula = "stabiliser = { crude = 1, base_price = 60000, base_unit = 0.1 }"
    amend(clerk, "updater", "2026-04-01", f"[every_plan.charges.adjustment]\n{formula}")
    clerk.contract(plan="updater/kansai-a", reading_day=12)
    clerk.reading(kwh=200)
    # 65,969 → 66,000 gives 0.60; unit 3.152 + 0.60 × 0.80 = 3.632 → 3.63
    # 522 + drop(4,170.85 + 726) + 836
    assert clerk.bill().total == 6254


def test_missing_jepx_prices_hold_the_bill(clerk):
    clerk.contract(plan="updater/kansai-a", reading_day=12)
    clerk.reading(from_="2040-05-12", read_on="2040-06-12", kwh=200)
    assert "kansai in 2040-05" in clerk.held("2040-06").message()


def test_no_use_pays_the_whole_base(clerk):
    tokyo(clerk)
    clerk.reading(kwh=0)
    assert clerk.bill().total == 935


# drop(666.89) + 11 × 4; the twelfth kWh adds drop(30.65) + 4
@pytest.mark.parametrize(("kwh", "total"), [(11, 710), (12, 744)])
def test_the_minimum_charge_covers_the_first_block(clerk, kwh, total):
    round_figures(clerk)
    clerk.contract(plan="updater/shikoku-a", reading_day=12)
    clerk.reading(kwh=kwh)
    assert clerk.bill().total == total


# 935.25 ÷ 30 × 27 = 841.725
@pytest.mark.parametrize(("start", "base"), [("2026-05-15", 935), ("2026-05-16", 841)])
def test_under_28_days_prorates_by_30_and_leaves_the_tiers_whole(clerk, start, base):
    tokyo(clerk, start=start)
    clerk.reading(from_=start, kwh=130)
    assert clerk.bill().total == base + 4460


def test_a_short_regular_period_is_a_full_month(clerk):
    tokyo(clerk)
    clerk.reading(read_on="2026-06-07", kwh=130)
    assert clerk.bill().total == 935 + 4460


def test_a_new_size_applies_from_its_day(clerk):
    tokyo(clerk)
    change(clerk, "2026-06-01", amperes=40)
    clerk.reading(kwh=130)
    # 935.25 ÷ 30 × 20 + 1,247 ÷ 30 × 11 = 1,080.73…
    assert clerk.bill().total == 1080 + 4460


def test_a_new_plan_applies_from_the_next_period(clerk):
    tokyo(clerk)
    change(clerk, "2026-06-01", plan="updater/tokyo-c", kva=8)
    clerk.reading(kwh=130)
    clerk.reading(from_="2026-06-12", read_on="2026-07-12", kwh=130)
    assert clerk.bill("2026-06").total == 935 + 4460
    assert clerk.bill("2026-07").total == 2494 + 4460  # 8 × 311.75


def test_a_suspension_or_an_outage_takes_nothing_off(clerk):
    tokyo(clerk)
    event(clerk, "suspension", "2026-05-20", to="2026-05-30")
    event(clerk, "outage", "2026-06-02", days=1)
    clerk.reading(kwh=130)
    assert clerk.bill().total == 935 + 4460


def test_metering_at_another_voltage_is_corrected(clerk):
    tokyo(clerk, metering_correction="0.03")
    clerk.reading(kwh=200)
    # 206 kWh: 935 + drop(3,576 + 86 × 36.40) + 824
    assert (clerk.bill().kwh, clerk.bill().total) == (206, 8465)
