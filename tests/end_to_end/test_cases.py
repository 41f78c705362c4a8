"""The books in ../shared/cases, whose results were worked out apart from the product."""

import csv

import pytest

from tests.support import SHARED, needs_shared, yakkan

ORDER = ("contracts", "changes", "prices", "indices", "demand", "readings", "intervals")


@needs_shared
@pytest.mark.parametrize("case", ["households", "time-of-use", "high-voltage"])
def test_every_total_and_every_held_bill_matches(case, tmp_path):
    folder, db = SHARED / "cases" / case, ("--db", tmp_path / "case.db")
    for kind in ORDER:
        if (folder / f"{kind}.csv").exists():
            assert yakkan(*db, "import", kind, folder / f"{kind}.csv").status == 0
    spot = [SHARED / "market" / "jepx" / f"spot_summary_{year}.csv" for year in (2025, 2026)]
    assert yakkan(*db, "import", "jepx", *spot).status == 0
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        expected = list(csv.DictReader(file))

    for month in sorted({row["month"] for row in expected}):
        ran = yakkan(*db, "bill", "--month", month, "--json")
        rows = [row for row in expected if row["month"] == month]
        billed = {b["contract"]: (b["kwh"], b["total"], b["surcharge"]) for b in ran.json["bills"]}
        assert billed == {
            row["contract"]: (int(row["kwh"]), int(row["total"]), int(row["surcharge"]))
            for row in rows
            if row["total"] != "held"
        }
        held = {one["contract"] for one in ran.json["held"]}
        assert held >= {row["contract"] for row in rows if row["total"] == "held"}
        assert ran.status == (3 if held else 0)
