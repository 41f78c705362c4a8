import pytest

from tests.tariffs.books import change, figures, round_figures


def test_the_june_bill_from_shipped_figures(clerk):
    clerk.contract()
    clerk.reading(kwh=260)
    # 1,254 + 120 × 35.22 + 140 × 40.18 − 260 × (7.16 + 0.01) = 9,241.40; 260 × 4.18 = 1,086.80
    assert (clerk.bill().total, clerk.bill().tax) == (10327, 938)


# 0.5 rounds to 1 kWh: 1,254 + 35.22 + 4
@pytest.mark.parametrize(("kwh", "total"), [("0", 627), ("0.4", 627), ("0.5", 1293)])
def test_no_use_halves_the_base(clerk, kwh, total):
    round_figures(clerk)
    clerk.contract()
    clerk.reading(kwh=kwh)
    assert clerk.bill().total == total


def test_the_island_price_is_capped_and_the_fuel_price_is_not(clerk):
    figures(clerk, "2026-03", crude=130000, lng=100000, coal=50000)
    clerk.contract()
    clerk.reading(kwh=300)
    # 24,362 + 8,990 + 50,180 = 83,532 → 83,500; 2,700 × 0.173 ÷ 1,000 = 0.4671 → 0.47
    # Island (119,000 − 79,300) × 0.001 ÷ 1,000 = 0.0397 → 0.04
    # 1,254 + 4,226.40 + 160 × 40.18 + 20 × 43.20 + 300 × 0.51 = 12,926.20; 300 × 4.18 = 1,254
    assert clerk.bill().total == 14180


def test_an_entered_unit_wins_over_the_formula(clerk):
    figures(clerk, "2026-06", hokkaido_fuel=-5)
    clerk.contract()
    clerk.reading(kwh=260)
    # 11,105.60 − 260 × 5 − 260 × 0.01 = 9,803; surcharge 1,086
    assert clerk.bill().total == 10889


def test_missing_fuel_prices_hold_the_bill_and_name_their_window(clerk):
    clerk.contract()
    clerk.reading(from_="2040-05-12", read_on="2040-06-12", kwh=260)
    assert "crude, lng, coal for 2040-03" in clerk.held("2040-06").message()


def test_new_amperes_apply_from_the_next_period(clerk):
    round_figures(clerk)
    clerk.contract()
    change(clerk, "2026-05-20", amperes=40)
    clerk.reading(kwh=100)
    clerk.reading(from_="2026-06-12", read_on="2026-07-12", kwh=100)
    # 1,254, then 1,672, + 3,522 + 400
    assert (clerk.bill("2026-06").total, clerk.bill("2026-07").total) == (5176, 5594)
