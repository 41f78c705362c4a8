from datetime import date, timedelta

import pytest

from tests.support import faults_of
from yakkan_core.billing.batches import Rater
from yakkan_core.billing.estimates import estimate_use, list_estimates
from yakkan_core.metering.staging import slot_name


@pytest.fixture(autouse=True)
def history(clerk):
    clerk.contract()
    clerk.imports(
        "readings",
        """
        contract,from,read_on,kwh
        H-1,2025-05-12,2025-06-13,400
        H-1,2026-02-12,2026-03-12,280
        H-1,2026-03-12,2026-04-12,310
        H-1,2026-04-12,2026-05-12,255
        """,
    )


def half_hours(clerk, days):
    head = "contract,date," + ",".join(map(slot_name, range(48)))
    rows = [f"H-1,{date(2026, 5, 12) + timedelta(at)}" + ",0.25" * 48 for at in range(days)]
    clerk.imports("intervals", "\n".join([head, *rows]))


@pytest.mark.parametrize(
    ("basis", "kwh"),
    [
        ("previous", 264),  # 255 ÷ 30 × 31 = 263.5
        ("last_year", 388),  # 400 ÷ 32 × 31 = 387.5
        ("three_months", 294),  # 845 ÷ 89 × 31 = 294.3
    ],
)
def test_each_basis_goes_by_days_and_marks_the_bill(clerk, basis, kwh):
    assert estimate_use(clerk.book, "H-1", "2026-06", basis).kwh == kwh
    bill = clerk.bill()
    assert (bill.kwh, bill.as_json()["estimated"]) == (kwh, True)
    assert [one.key for one in bill.notes[:2]] == ["why.estimated", f"why.estimate.{basis}"]


@pytest.mark.parametrize("codes", [["H-1", "H-2"], ["H-2", "H-1"]])
def test_a_read_bill_of_the_same_kwh_is_not_marked(clerk, codes):
    clerk.contract("H-2")
    clerk.reading("H-2", kwh=estimate_use(clerk.book, "H-1", "2026-06", "previous").kwh)
    rater = Rater(clerk.book.store)
    rows = {code: str(rater.batch("2026-06", [code]).rows) for code in codes}
    assert "why.estimated" in rows["H-1"]
    assert "estimated" not in rows["H-2"]


def test_it_overrides_incomplete_half_hours_until_they_are_whole(clerk):
    half_hours(clerk, 10)
    assert clerk.held().code == "MISSING_HALF_HOURS"
    estimate_use(clerk.book, "H-1", "2026-06", "previous")
    assert clerk.bill().kwh == 264
    half_hours(clerk, 31)
    assert (clerk.bill().kwh, clerk.bill().estimated) == (31 * 12, False)
    assert not list_estimates(clerk.book)[0].stands


def test_time_bands_are_estimated_one_by_one(clerk):
    clerk.contract("J-1", plan="jcom/night-8h", kva=6, reading_day=12)
    clerk.reading("J-1", "2026-04-12", "2026-05-12", kwh_day=120, kwh_night=300)
    made = estimate_use(clerk.book, "J-1", "2026-06", "previous")
    # Each is ÷ 30 × 31.
    assert [one.args["kwh"] for one in made.working[1:]] == ["434", "124", "310"]


def test_the_real_reading_replaces_it_and_leads_to_a_correction(clerk):
    ran = clerk.runs("estimate", "--contract", "H-1", "--month", "2026-06", "--basis", "previous")
    assert "255 kWh ÷ 30 days × 31 days = 264 kWh" in ran.out
    clerk.prepares()
    assert clerk.runs("issue", "--month", "2026-06", "--date", "2026-06-20").status == 0
    was = clerk.bill().total
    clerk.reading(read_on="2026-06-11", kwh=200)
    assert (clerk.bill().kwh, clerk.bill().estimated) == (200, False)
    (correction,) = clerk.runs("correct", "--json").json["corrections"]
    assert (correction["was"], correction["now"]) == (was, clerk.bill().total)


def test_it_is_refused_without_grounds_or_over_real_use(clerk):
    def code(month, basis="previous", **options):
        return faults_of(estimate_use, clerk.book, "H-1", month, basis, **options)[0].code

    assert code("2026-05") == "NOT_ESTIMABLE"
    assert code("2026-07") == "NO_BASIS"
    assert code("2026-06", read_on=date(2026, 8, 12)) == "FAR_FROM_MONTH"
    estimate_use(clerk.book, "H-1", "2026-06", "previous")
    assert code("2026-07") == "NO_BASIS"  # not from another estimate
    assert clerk.runs("withdraw-estimate", "--contract", "H-1", "--from", "2026-05-12").status == 0
    assert clerk.held().code == "MISSING_READING"
