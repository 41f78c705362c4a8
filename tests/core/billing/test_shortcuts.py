"""What makes a large month quick must never change a bill."""

from decimal import Decimal

import numpy as np
import pytest

from tests.tariffs.books import demand, half_hours, prices, round_figures
from yakkan_core.billing.batches import Rater
from yakkan_core.billing.bills import list_bills, list_held
from yakkan_core.billing.cases import cases_of
from yakkan_core.billing.outcomes import rated
from yakkan_core.catalogue.rates import rates_of
from yakkan_core.metering.peaks import load_peaks
from yakkan_sqlite.tables.contracts import Contract
from yakkan_tariffs.usage import totals_of

UNLIKE = [
    {},
    {"amperes": 40},
    {"start": "2026-05-20"},
    {"end": "2026-06-03"},
    {"surcharge_relief": "0.8"},
    {"plan": "updater/tokyo-b", "amperes": 30, "reading_day": 12},
    {},
]


def test_contracts_that_differ_in_one_thing_are_each_billed_as_if_alone(clerk):
    round_figures(clerk)
    codes = [f"H-{at}" for at in range(len(UNLIKE))]
    for code, fields in zip(codes, UNLIKE, strict=True):
        clerk.contract(code, **fields)
        first, close = fields.get("start", "2026-05-12"), fields.get("end", "2026-06-12")
        clerk.reading(code, first, close, kwh=260)
    prices(clerk, codes[-1], base=100)
    store = clerk.book.store
    alone = [row for code in codes for row in Rater(store).batch("2026-06", [code]).rows]
    assert Rater(store).batch("2026-06", codes).rows == alone
    assert len({bill.total for bill in list_bills(clerk.book, "2026-06")}) == len(UNLIKE)


def test_half_hours_that_are_summed_together_stay_each_contracts_own(clerk):
    round_figures(clerk)
    codes = [f"H-{at}" for at in range(7)]
    for code in codes:
        clerk.contract(code, start="2026-06-02" if code == "H-4" else "2026-04-12")
    # The first and last half-hours are where a wrong boundary would show.
    ends = {"2026-05-12 00:00": 1, "2026-06-11 23:30": 2}
    half_hours(clerk, "2026-05-01", "2026-06-20", "0.1", but=ends, contract="H-0")
    half_hours(clerk, "2026-05-12", "2026-06-11", "0.1", contract="H-1")
    clerk.reading("H-2", "2026-05-12", "2026-06-12", kwh=260)
    half_hours(clerk, "2026-05-01", "2026-05-12", "0.1", contract="H-2")
    half_hours(clerk, "2026-05-12", "2026-06-12", 0, but={"2026-05-12 00:00": 90}, contract="H-3")
    half_hours(clerk, "2026-06-02", "2026-06-12", "0.25", contract="H-4")
    half_hours(clerk, "2026-05-12", "2026-06-12", "0.2", contract="H-6")
    store = clerk.book.store
    alone = [row for code in codes for row in Rater(store).batch("2026-06", [code]).rows]
    assert Rater(store).batch("2026-06", codes).rows == alone
    # 1,486 × 0.1 + 3 = 151.6; the reading; 480 × 0.25; 1,488 × 0.2 = 297.6.
    assert {bill.contract: bill.kwh for bill in list_bills(clerk.book, "2026-06")} == {
        "H-0": 152,
        "H-2": 260,
        "H-4": 120,
        "H-6": 298,
    }
    assert {held.contract: held.reasons[0].code for held in list_held(clerk.book, "2026-06")} == {
        "H-1": "MISSING_HALF_HOURS",
        "H-3": "IMPLAUSIBLE_VALUE",
        "H-5": "MISSING_READING",
    }


def test_a_month_of_more_watt_hours_than_32_bits_hold_is_summed_whole():
    days = np.full((31, 48), 2_000_000, np.int32)
    assert list(totals_of([days, days[:1] - 1])) == [
        (2_000_000, 2_000_000, 2_976_000_000),
        (1_999_999, 1_999_999, 95_999_952),
    ]


@pytest.fixture
def factory(clerk):
    """100 kW in July 2026. April is three months back, so only the ratchet reads it."""
    round_figures(clerk)
    clerk.contract("H-1", plan="shiojiri/seasonal", start="2026-04-01")
    prices(clerk, base=1100, summer=20, other=22)
    half_hours(clerk, "2026-05-01", "2026-08-01", 50)
    clerk.reading("H-1", "2026-07-01", "2026-08-01", power_factor=85)


@pytest.mark.usefixtures("factory")
@pytest.mark.parametrize("stored", ["with peaks", "without", "overlaid"])
def test_the_ratchet_is_the_same_from_daily_peaks_and_from_half_hours(clerk, stored):
    peak = 90 if stored == "overlaid" else 60
    half_hours(clerk, "2026-04-01", "2026-05-01", 50, but={"2026-04-30 23:30": peak})
    if stored == "overlaid":
        clerk.imports("intervals", "contract,start,kwh\nH-1,2026-04-30 23:30,60\n", replace=True)
    elif stored == "without":
        with clerk.book.store.writing():
            clerk.book.store.sql("UPDATE run SET peaks = NULL")
    found = load_peaks(clerk.book.store, ["H-1"], ["2026-04", "2026-05"])["H-1"]
    assert (found is not None) == (stored == "with peaks")
    # 60 kWh in half an hour.
    assert Decimal(clerk.bill("2026-07").facts["kw"]) == 120


@pytest.mark.usefixtures("factory")
@pytest.mark.parametrize(
    ("more", "code"), [(None, "MISSING_READING"), ("2026-08-02", "MISSING_HALF_HOURS")]
)
def test_a_month_without_use_is_held_alike_with_its_past_and_without(clerk, more, code):
    if more:
        half_hours(clerk, "2026-08-01", more, 50)
    store = clerk.book.store
    with store.reading():
        rates = rates_of(store)
        (case,) = cases_of(store, rates, store.find(Contract), "2026-08")
    held = list_held(clerk.book, "2026-08") or list_held(clerk.book, "2026-08", waiting=True)
    assert held[0].reasons == list(rated(rates, case).reasons)
    assert held[0].code == code


@pytest.mark.usefixtures("factory")
@pytest.mark.parametrize("gap", ["a half-hour", "a day"])
def test_a_gap_in_an_earlier_month_holds_the_ratchet_until_its_demand_is_entered(clerk, gap):
    if gap == "a day":
        half_hours(clerk, "2026-04-01", "2026-04-10", 50)
        half_hours(clerk, "2026-04-11", "2026-05-01", 50)
    else:
        half_hours(clerk, "2026-04-01", "2026-05-01", 50, but={"2026-04-10 12:00": ""})
    assert "2026-04" in clerk.held("2026-07").message()
    demand(clerk, {"2026-04": 130})
    assert Decimal(clerk.bill("2026-07").facts["kw"]) == 130
