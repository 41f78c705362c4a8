"""Dated prices: who wins, when a revision applies, and expiry."""

from datetime import date

import pytest

from tests.tariffs.books import amend, high_voltage, june, prices, round_figures, warned
from yakkan_core.billing import warnings


def test_a_contracts_price_wins_over_its_plans_and_that_over_the_files(clerk):
    round_figures(clerk)
    clerk.contract()
    clerk.reading(kwh=100)
    prices(clerk, "hokkaido/b", base=400, tier1=30)
    assert clerk.bill().total == 1200 + 3000 + 400
    prices(clerk, tier1=25)
    assert clerk.bill().total == 1200 + 2500 + 400


@pytest.mark.parametrize("written_in", ["terms", "prices"])
@pytest.mark.parametrize(
    ("revision", "total"),
    [
        ("opening", 5176),  # 1,254 + 3,522 + 400
        ("closing", 5750),  # 1,350 + 4,000 + 400
        ("split", 5377),  # 1,254 × 20/31 + 1,350 × 11/31 + 65 × 35.22 + 35 × 40 = 4,977.36…; + 400
    ],
)
def test_a_revision_applies_by_opening_by_closing_or_by_days(clerk, revision, total, written_in):
    round_figures(clerk)
    clerk.contract()
    clerk.reading(from_="2026-04-12", read_on="2026-05-12", kwh=100)
    clerk.reading(kwh=100)
    text = f'[plans.b]\nsettings.revision = "{revision}"\n'
    if written_in == "terms":
        amend(clerk, "hokkaido", "2026-06-01", text + "prices = { base = 450, tier1 = 40 }")
    else:
        amend(clerk, "hokkaido", "2026-01-01", text)
        prices(clerk, "hokkaido/b", "2026-06-01", base=450, tier1=40)
    assert (clerk.bill("2026-05").total, clerk.bill("2026-06").total) == (5176, total)


def test_an_expired_price_holds_the_bill_and_never_falls_back(clerk):
    high_voltage(clerk, "shiojiri/seasonal")
    prices(clerk, "shiojiri/seasonal", other=99)
    prices(clerk, since="2026-04-01", through="2026-06-29", other=15)
    june(clerk)
    assert clerk.held().code == "EXPIRED_PRICE"
    prices(clerk, since="2026-06-30", other=15)
    assert clerk.bill().total == 790000


@pytest.mark.parametrize(("through", "codes"), [("09-30", ["PRICE_EXPIRING"]), ("10-01", [])])
def test_the_run_warns_90_days_before_a_price_expires(clerk, monkeypatch, through, codes):
    monkeypatch.setattr(warnings, "today", lambda: date(2026, 7, 2))
    high_voltage(clerk, "shiojiri/seasonal")
    prices(clerk, through=f"2026-{through}", base=1000, other=15)
    june(clerk)
    assert (clerk.bill().total, warned(clerk)) == (790000, codes)
    prices(clerk, since="2026-10-01", base=1100, other=16)
    assert warned(clerk) == []


def test_price_changes_lists_each_customers_old_and_new_prices(clerk):
    high_voltage(clerk, "shiojiri/seasonal")
    prices(clerk, since="2026-10-01", base=1100, summer=20)
    clerk.contract("H-2")
    clerk.contract("H-3", end="2026-09-01")
    amend(clerk, "hokkaido", "2026-10-01", "[plans.b]\nprices.tier1 = 36")
    ran = clerk.runs("price-changes", "--from", "2026-10-01", "--json")
    listed = [
        (one["contract"], one["price"], float(one["old"]), float(one["new"]))
        for one in ran.json["price_changes"]
    ]
    assert listed == [("H-1", "base", 1000, 1100), ("H-2", "tier1", 35.22, 36)]
