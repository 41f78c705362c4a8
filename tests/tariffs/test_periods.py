"""Periods, cycles and bill months. A whole month of 100 kWh at 30 A is
1,254 + 100 × 35.22 + 100 × 4 = 5,176."""

from datetime import date

import pytest

from tests.tariffs.books import figures, half_hours, round_figures
from yakkan_core.billing import bills
from yakkan_core.billing.bills import run_billing
from yakkan_core.settings import change_settings


@pytest.fixture(autouse=True)
def _figures(clerk):
    round_figures(clerk)


def counts(clerk, month):
    run = run_billing(clerk.book, month)
    return run.bills, run.held, run.waiting


def test_who_leaves_on_25_may_gets_a_june_bill_with_junes_units(clerk):
    figures(clerk, "2026-06", hokkaido_fuel=-1)
    clerk.contract(end="2026-05-25")
    clerk.reading(read_on="2026-05-25", kwh=150)
    # 13 of 31 days: base 525.87…, widths 50 and 67
    # 525.87… + 50 × 35.22 + 67 × 40.18 + 33 × 43.20 − 150 = 6,254.53…; surcharge 600
    assert clerk.bill("2026-06").total == 6854
    assert counts(clerk, "2026-07") == (0, 0, 0)


def test_a_start_prorates_the_base_and_the_tier_widths(clerk):
    clerk.contract(start="2026-05-25")
    clerk.reading(from_="2026-05-25", kwh=100)
    # 18 of 31 days: 728.12… + 70 × 35.22 + 30 × 40.18 = 4,398.92…; surcharge 400
    assert clerk.bill().total == 4798


def test_a_start_and_an_end_within_one_cycle(clerk):
    clerk.contract(start="2026-05-15", end="2026-05-25")
    clerk.reading(from_="2026-05-15", read_on="2026-05-25", kwh=30)
    # 10 of 31 days: 404.51… + 30 × 35.22 = 1,461.11…; surcharge 120
    assert clerk.bill().total == 1581


@pytest.mark.parametrize(
    ("supply", "reading", "no_bill_in"),
    [
        ({"start": "2026-05-10"}, {"from_": "2026-05-10"}, "2026-05"),
        ({"end": "2026-06-14"}, {"read_on": "2026-06-14"}, "2026-07"),
    ],
)
def test_a_share_is_at_most_one(clerk, supply, reading, no_bill_in):
    clerk.contract(**supply)
    clerk.reading(kwh=100, **reading)
    assert clerk.bill().total == 5176
    assert counts(clerk, no_bill_in) == (0, 0, 0)


# 29 of 31 days: 1,173.09… + 3,522 + 400 = 5,095
@pytest.mark.parametrize(("cycle", "total"), [({}, 5095), ({"cycle_from": "2026-05-14"}, 5176)])
def test_a_readings_own_cycle_overrules_the_schedule(clerk, cycle, total):
    clerk.contract(start="2026-05-14")
    clerk.reading(from_="2026-05-14", kwh=100, **cycle)
    assert clerk.bill().total == total


def test_the_grid_operators_calendar_sets_the_cycle(clerk):
    clerk.contract(end="2026-05-25")
    clerk.enters("calendar", area="hokkaido", reading_day=12, date="2026-06-15")
    clerk.enters("calendar", area="tokyo", reading_day=12, date="2026-06-10")
    clerk.reading(read_on="2026-05-25", kwh=40)
    # 13 of 34 days: 479.47… + 40 × 35.22 = 1,888.27…; surcharge 160
    assert clerk.bill().total == 2048


@pytest.mark.parametrize(
    ("reading_day", "first", "read_on", "month"),
    [
        (1, "2026-05-01", "2026-05-30", "2026-06"),
        (1, "2026-05-15", "2026-06-16", "2026-06"),  # 15 days from each: the earlier
        (1, "2026-05-15", "2026-06-17", "2026-07"),
        (31, "2026-01-31", "2026-03-02", "2026-02"),
        ("", "2026-05-01", "2026-05-30", "2026-05"),
    ],
)
def test_a_reading_belongs_to_the_nearest_scheduled_date(clerk, reading_day, first, read_on, month):
    clerk.contract(reading_day=reading_day)
    clerk.reading(from_=first, read_on=read_on, kwh=100)
    assert clerk.bill(month).total == 5176


def test_a_readings_own_month_picks_the_units(clerk):
    figures(clerk, "2026-05", hokkaido_fuel=-1)
    clerk.contract()
    clerk.reading(kwh=100, month="2026-05")
    assert clerk.bill("2026-05").total == 5176 - 100


def test_a_start_with_no_reading_day_is_held(clerk):
    clerk.contract(start="2026-05-25", reading_day="")
    clerk.reading(from_="2026-05-25", kwh=100)
    assert clerk.held().code == "MISSING_READING_DAY"


def test_a_gap_holds_the_later_bill_only(clerk):
    clerk.contract()
    clerk.reading(from_="2026-04-12", read_on="2026-05-11", kwh=100)
    clerk.reading(kwh=100)
    assert clerk.bill("2026-05").total == 5176
    assert clerk.held().code == "READING_GAP"
    assert "2026-05-11" in clerk.held().message()


def test_a_gap_of_many_months_is_found(clerk):
    clerk.contract()
    clerk.reading(from_="2025-12-12", read_on="2026-01-12", kwh=100)
    clerk.reading(kwh=100)
    assert clerk.held().code == "READING_GAP"


def test_two_readings_in_one_bill_month_are_held(clerk):
    clerk.contract()
    clerk.reading(read_on="2026-06-02", kwh=70)
    clerk.reading(from_="2026-06-02", kwh=30)
    assert clerk.held().code == "TWO_READINGS"


def test_a_period_that_opens_before_the_terms_is_held(clerk):
    clerk.contract()
    clerk.reading(from_="2025-10-12", read_on="2025-11-12", kwh=100)
    assert clerk.held("2025-11").code == "NO_TERMS"


def test_half_hours_alone_are_billed_between_scheduled_dates(clerk):
    clerk.contract()
    half_hours(clerk, "2026-05-01", "2026-07-01", "0.1")
    # 31 × 4.8 = 148.8 → 149; 1,254 + 4,226.40 + 29 × 40.18 = 6,645.62; surcharge 596
    assert (clerk.bill().kwh, clerk.bill().total) == (149, 7241)


def test_half_hours_alone_fill_the_days_between_two_readings(clerk):
    clerk.contract()
    clerk.reading(from_="2026-04-12", read_on="2026-05-14", kwh=100)
    clerk.reading(from_="2026-06-11", read_on="2026-07-12", kwh=100)
    half_hours(clerk, "2026-05-14", "2026-06-11", "0.1")
    # 28 × 4.8 = 134.4 → 134; 1,254 + 4,226.40 + 14 × 40.18 = 6,042.92; surcharge 536
    assert clerk.bill().total == 6578
    assert clerk.bill("2026-07").total == 5176


def test_a_missing_half_hour_holds_the_bill_and_is_named(clerk):
    clerk.contract()
    half_hours(clerk, "2026-05-12", "2026-06-12", "0.1", {"2026-05-20 13:30": ""})
    assert clerk.held().code == "MISSING_HALF_HOURS"
    assert "2026-05-20 13:30" in clerk.held().message()


def test_a_reading_may_differ_from_its_half_hours_by_one_kwh(clerk):
    clerk.contract()
    half_hours(clerk, "2026-05-12", "2026-06-12", "0.1")  # 149
    clerk.reading(kwh=150)
    # 1,254 + 4,226.40 + 30 × 40.18 = 6,685.80; surcharge 600
    assert clerk.bill().total == 7285
    clerk.reading(kwh=151, replace=True)
    assert clerk.held().code == "USAGE_MISMATCH"


def test_a_bill_waits_until_its_reading_is_five_days_late(clerk, monkeypatch):
    clerk.contract()
    monkeypatch.setattr(bills, "today", lambda: date(2026, 6, 16))
    assert counts(clerk, "2026-06") == (0, 0, 1)
    monkeypatch.setattr(bills, "today", lambda: date(2026, 6, 17))
    assert clerk.held().code == "MISSING_READING"
    change_settings(clerk.book, {"waiting_days": "6"})
    assert counts(clerk, "2026-06") == (0, 0, 1)


def test_no_reading_is_asked_for_before_billed_from(clerk):
    clerk.contract(billed_from="2026-06")
    assert counts(clerk, "2026-05") == (0, 0, 0)
    assert clerk.held("2026-06").code == "MISSING_READING"
