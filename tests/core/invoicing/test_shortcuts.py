"""What makes a large run of `issue` quick must never change a document."""

import json
import shutil

from tests.core.money import charge, household, issue, on, pay, post, read
from tests.support import yakkan
from yakkan_core.billing.bills import list_bills
from yakkan_core.billing.views import refs_in
from yakkan_core.book import Book
from yakkan_core.invoicing.issue import issue_invoices
from yakkan_core.ledger.upkeep import prove_debts
from yakkan_core.replica.machines import confirm_issuer

CUSTOMERS = [f"C-{at}" for at in range(1, 8)]
# All that a document keeps, but for its id.
KEPT = """
SELECT number, invoice.customer, due, invoice.total, invoice.tax, addressee, retailer, body, inputs,
  rules, interest_base, previous, received, balance, credit_used, to_pay, pay_by, method
FROM invoice JOIN issued_bill ON issued_bill.invoice = id JOIN statement ON statement.invoice = id
WHERE invoice.month = '2026-07' ORDER BY number
"""


def unlike_customers(clerk):
    """Each differs from the first in one thing. June is issued, and July is read."""
    plans = {"C-2": {"plan": "updater/tokyo-b", "amperes": 30, "reading_day": 12}}
    for code in CUSTOMERS:
        household(clerk, f"H{code}", customer=code, **plans.get(code, {}))
        read(clerk, 100, "2026-07", f"H{code}")
    clerk.enters("accounts", customer="C-3", due_days=10, interest_rate="0.146")
    clerk.enters("accounts", customer="C-4", due_days=20)
    issue(clerk)
    pay(clerk, 6000, "06-20", customer="C-5")
    pay(clerk, 7000, "07-20", customer="C-6")
    post(clerk, "write_off", None, "06-30", customer="C-7")
    charge(clerk, 220, "07-01", customer="C-4")
    clerk.prepares("2026-07")


def test_customers_issued_together_get_what_each_would_get_alone(clerk, tmp_path):
    unlike_customers(clerk)
    alone = shutil.copyfile(clerk.book.path, tmp_path / "alone.db")
    issue_invoices(clerk.book, "2026-07", on("07-15"))
    together = list(map(tuple, clerk.book.store.sql(KEPT)))
    assert not list(prove_debts(clerk.book.store))
    with Book.open(alone) as book:
        confirm_issuer(book)
        for code in CUSTOMERS:
            issue_invoices(book, "2026-07", on("07-15"), code)
        assert list(map(tuple, book.store.sql(KEPT))) == together
    to_pay = {row[1]: row[-3] for row in together}
    # June's and July's 5,176; with a charge of 220; less 6,000 paid; June written off.
    assert [to_pay[code] for code in ("C-1", "C-4", "C-5", "C-7")] == [10352, 10572, 4352, 5176]
    # Ten days on is a Saturday.
    assert [row[2] for row in together[2:4]] == ["2026-07-27", "2026-08-04"]


def test_a_run_too_long_to_list_says_where_its_invoices_are(clerk, monkeypatch):
    monkeypatch.setattr("yakkan_cli.invoicing.MOST_LISTED", 1)
    for code in CUSTOMERS[:2]:
        household(clerk, f"H{code}", customer=code)
    clerk.prepares("2026-06")
    command = ("--db", clerk.book.path, "issue", "--month", "2026-06", "--date", "2026-06-15")
    assert "Y-000002" in yakkan(*command, "--dry-run").out
    said = yakkan(*command).out
    assert "yakkan invoices --month 2026-06" in said
    assert "Y-000002" not in said
    assert "10,352" in said  # 5,176 twice


def test_text_that_looks_like_a_line_is_not_taken_for_one(clerk):
    household(clerk)
    (bill,) = list_bills(clerk.book, "2026-06")
    body = json.loads(bill.body) | {"notes": [["why.x", {"said": '["0123456789abcdef","1"]'}]]}
    assert refs_in(json.dumps(body)) == [line.item.ref for line in bill.lines]
