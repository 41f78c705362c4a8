"""The export is read with `sqlite3` alone. Figures are those of tests/core/money.py."""

import shutil

import pytest

from tests.core.export.test_sqlite_file import read as query
from tests.core.money import charge, correct, household, issue, on, pay, post, read
from tests.support import RETAILER, Clerk
from yakkan_core.accounting.closing import close_month
from yakkan_core.book import Book
from yakkan_core.entry.moves import succeed
from yakkan_core.invoicing.voids import void_invoice
from yakkan_core.ledger.postings import reverse_posting
from yakkan_sqlite.shapes import record_kinds


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("YAKKAN_HOME", str(folder / "home"))
        with Book.open(folder / "book.db", create=True) as book:
            three_months(Clerk(book, folder))
    return book.path


@pytest.fixture
def book(prepared, tmp_path):
    with Book.open(shutil.copyfile(prepared, tmp_path / "book.db")) as book:
        yield book


def three_months(clerk):
    """C-1 is billed in June and July, and succeeded by C-3 in August. C-2's June is corrected."""
    household(clerk, name="見本 太郎", supply_point="01" + "7" * 20, site_address="見本町1")
    household(clerk, "H-2", kwh=50, customer="C-2", name="架空 花子")
    charge(clerk, 220, description="見本様の再発行")
    void_invoice(clerk.book, issue(clerk).invoices[0].number, "見本様の宛名", on("06-16"))
    issue(clerk, day="06-17")
    pay(clerk, 5000, "06-20", reference="ミホン タロウ")
    post(clerk, "deposit", 10000, "06-21")
    close_month(clerk.book, "2026-06")
    read(clerk, 100, contract="H-2")
    correct(clerk)
    reverse_posting(clerk.book, pay(clerk, 9000, "07-02", customer="C-2").id, on("07-03"))
    read(clerk, 120, "2026-07")
    issue(clerk, "2026-07")
    succeed(clerk.book, "C-1", "C-3", on("08-01"), "見本 次郎")
    pay(clerk, 1000, "08-05", customer="C-3")
    clerk.enters("notes", customer="C-3", date="2026-08-05", text="見本様より電話")
    clerk.enters("customer_changes", customer="C-2", from_="2026-08-01", name="架空 改名")


@pytest.fixture
def exported(clerk, tmp_path):
    def export(*options):
        assert clerk.runs("export", "sqlite", tmp_path / "out.db", *options).status == 0
        return lambda sql: query(tmp_path / "out.db", sql)

    return export


@pytest.mark.parametrize(
    ("months", "as_of", "balances"),
    [
        ("", None, {"C-2": 5176, "C-3": 5396 - 5000 + 5960 - 1000}),
        ("--to 2026-06", "2026-06-30", {"C-1": 5396 - 5000, "C-2": 3215}),
        ("--from 2026-07 --to 2026-07", "2026-07-31", {"C-1": 396 + 5960, "C-2": 5176}),
        ("--from 2026-08", None, {"C-2": 5176, "C-3": 5356}),
    ],
)
def test_receivables_equal_the_ledgers(clerk, exported, months, as_of, balances):
    rows = exported(*months.split())
    assert dict(rows("SELECT customer, balance FROM receivables")) == balances
    assert dict(rows("SELECT holder, sum(unpaid) FROM unpaid GROUP BY 1")) == balances
    ledger = clerk.runs("balance", "--json", *(("--as-of", as_of) if as_of else ())).json
    names = ("customer", "name", "balance", "overdue", "deposit")
    owing = [tuple(map(one.get, names)) for one in ledger["customers"] if one["balance"]]
    assert rows("SELECT * FROM receivables") == owing
    assert rows("PRAGMA foreign_key_check") == []


def test_sales_usage_and_closed_months(exported):
    rows = exported()
    assert rows("SELECT month, plan, bills, kwh, total, invoiced FROM sales") == [
        ("2026-06", "hokkaido/b", 2, 200, 2 * 5176, 2 * 5176),
        ("2026-07", "hokkaido/b", 1, 120, 5960, 5960),
    ]
    assert rows("SELECT days, kwh FROM usage WHERE contract = 'H-1'") == [(31, 100), (30, 120)]
    closed = rows("SELECT closed_in, sum(owed) FROM ledger WHERE closed_in NOT NULL GROUP BY 1")
    assert closed == rows("SELECT month, closing FROM closings") == [("2026-06", 396 + 3215)]


def test_a_range_holds_only_its_months(exported):
    rows = exported("--from", "2026-07", "--to", "2026-07")
    assert rows("SELECT month, total, invoiced FROM sales") == [("2026-07", 5960, 5960)]
    assert rows("SELECT amount FROM payments ORDER BY date") == [(9000,), (-9000,)]
    assert rows("SELECT total FROM invoices ORDER BY date") == [(5176 - 3215,), (5960,)]


def test_an_anonymous_export_has_the_figures_and_nobodys_details(exported, tmp_path):
    details = [one.encode() for one in ("見本", "架空", "ミホン", "7" * 20)]
    sums = "SELECT customer, balance FROM receivables"
    whole = exported()(sums)
    assert all(one in (tmp_path / "out.db").read_bytes() for one in details)
    assert exported("--anonymous")(sums) == whole
    left = (tmp_path / "out.db").read_bytes().replace(RETAILER["name"].encode(), b"")
    assert [detail for detail in details if detail in left] == []


def test_every_column_is_described(exported):
    rows = exported("--half-hours", "--bank-accounts")
    there = rows(
        "SELECT m.name, c.name FROM sqlite_master AS m, pragma_table_info(m.name) AS c"
        " WHERE m.type IN ('table', 'view') ORDER BY 1, 2"
    )
    described = "description NOT LIKE 'exported.%' AND table_description NOT LIKE 'exported.%'"
    assert (
        rows(f"SELECT table_name, column_name FROM columns WHERE {described} ORDER BY 1, 2")
        == there
    )


def test_a_new_kind_of_record_is_not_forgotten(exported):
    tables = {name for (name,) in exported("--half-hours")("SELECT table_name FROM columns")}
    named_otherwise = {"agency", "call_note", "closed", "contract_change", "demand", "run", "void"}
    named_otherwise |= {"equipment", "reading_date", "spot_day", "terms_file", "wheeling_charge"}
    left_out = {"accounted", "confirmation", "exhibit", "filed_report", "issuer", "statement"}
    left_out |= {"bank_stretch", "carried_key", "carried_origin", "mail"}
    unmatched = {kind for kind in record_kinds() if f"{kind}s" not in tables}
    assert unmatched == named_otherwise | left_out
