import pytest

from tests.core.money import (
    charge,
    correct,
    household,
    invoice,
    on,
    owed,
    pay,
    post,
    read,
    refused,
    statement,
)
from tests.support import faults_of
from yakkan_core.entry.records import remove_record
from yakkan_core.ledger.postings import post_to_ledger, reverse_posting

HEAD = "customer,date,amount,invoice\n"


@pytest.fixture
def owing(clerk):
    """5,176 due on 31 July, and 5,960 due on 31 August."""
    household(clerk)
    read(clerk, 120, "2026-07")
    invoice(clerk), invoice(clerk, "2026-07")
    return clerk


def unpaid(clerk):
    return {debt.number[-1:]: debt.unpaid for debt in statement(clerk).unpaid}


def test_the_oldest_debt_is_paid_first_unless_another_is_named(owing):
    pay(owing, 1000, "07-20")
    assert unpaid(owing) == {"1": 4176, "2": 5960}
    owing.imports("payments", HEAD + "C-1,2026-07-21,6000,Y-000002\n")
    assert unpaid(owing) == {"1": 4136}


def test_an_overpayment_pays_the_next_invoice(owing):
    pay(owing, 12000, "07-20")
    assert owed(owing) == -864
    read(owing, 50, "2026-08")
    assert invoice(owing, "2026-08").total == 3215
    assert unpaid(owing) == {"3": 2351}


def test_identical_rows_are_both_real_and_never_come_twice(owing):
    row = "C-1,2026-07-20,1000,\n"
    assert owing.imports("payments", HEAD + row * 2).added == 2
    assert owing.imports("payments", HEAD + row).added == 0
    assert owing.imports("payments", HEAD + row * 3).added == 1
    reverse_posting(owing.book, statement(owing).lines[-1].id, on("07-25"))
    for replace in (False, True):
        assert owing.imports("payments", HEAD + row * 3, replace=replace).added == 0
    assert (owed(owing, "07-24"), owed(owing)) == (11136 - 3000, 11136 - 2000)


def test_a_bad_row_is_named_and_nothing_is_posted(owing):
    household(owing, "H-2", None, customer="C-2")
    rows = "C-1,2026-07-20,1,\nC-9,2026-07-20,1,\nC-1,2026-07-20,2,Y-9\nC-2,2026-07-20,1,Y-000001\n"
    faults = faults_of(owing.imports, "payments", HEAD + rows + "C-1,2026-07-20,-1,\n")
    where = [(3, "customer"), (4, "invoice"), (5, "invoice"), (6, "amount")]
    assert [(one.row, one.column) for one in faults] == where
    assert owed(owing) == 11136


def test_a_payment_is_reversed_once_and_never_removed(owing):
    id = pay(owing, 1000, "07-20").id
    key = {"customer": "C-1"}
    assert refused(remove_record, owing.book, "payments", key) == "fault.reverse_instead"
    assert refused(reverse_posting, owing.book, id, on("07-19")) == "fault.not_after"
    reversal = reverse_posting(owing.book, id, on("07-21")).posting.id
    for one in (id, reversal):
        assert refused(reverse_posting, owing.book, one) == "fault.reversed"


def test_a_refund_is_at_most_the_credit(owing):
    payment = pay(owing, 12000, "07-20")
    assert refused(post, owing, "refund", 865, "07-21") == "fault.too_much.refund"
    assert refused(post, owing, "refund", 1, "07-19") == "fault.too_much.refund"
    assert (post(owing, "refund", None, "07-25").amount, owed(owing)) == (864, 0)
    assert refused(post, owing, "refund", 1, "07-21") == "fault.too_much.refund"
    reverse_posting(owing.book, payment.id, on("07-26"))
    assert owed(owing) == 11136 + 864


def test_a_write_off_records_its_tax(owing):
    assert refused(post, owing, "write_off", 11137, "12-01") == "fault.too_much.write_off"
    written = post(owing, "write_off", None, "12-01", invoice="Y-000002")
    assert (written.amount, written.tax, unpaid(owing)) == (5960, 541, {"1": 5176})


def test_a_write_off_finds_no_tax_in_what_bore_none(clerk):
    household(clerk)
    charge(clerk, 11000, taxable="no")
    invoice(clerk)
    assert post(clerk, "write_off", None, "12-01").tax == 470


def test_a_written_off_bill_that_is_corrected_down_brings_no_refund(clerk):
    household(clerk, end="2026-06-12")
    invoice(clerk)
    pay(clerk, 3300, "07-01")
    post(clerk, "write_off", None, "12-01")
    read(clerk, 50)
    correct(clerk, "12-02")
    assert statement(clerk).summary.refund_due == 3300 - 3215
    assert refused(post, clerk, "refund", 86, "12-03") == "fault.too_much.refund"


def test_a_deposit_stands_apart_until_it_is_set_off_or_returned(clerk):
    household(clerk, end="2026-06-12")
    invoice(clerk)
    posted = post_to_ledger(clerk.book, "deposit", "C-1", 3 * 5176, on("06-16"))
    assert (posted.balance, posted.warnings) == (5176, [])
    (warning,) = post_to_ledger(clerk.book, "deposit", "C-1", 1, on("06-16")).warnings
    assert warning.code == "DEPOSIT"
    assert statement(clerk).summary.deposit_due == on("09-12")
    assert post(clerk, "deposit_set_off", None, "07-01").amount == 5176
    assert post(clerk, "deposit_return", None, "07-01").amount == 10353
    summary = statement(clerk).summary
    assert (summary.balance, summary.deposit, summary.deposit_due) == (0, 0, None)
    key = refused(reverse_posting, clerk.book, posted.posting.id)
    assert key == "fault.too_much.deposit_return"


@pytest.mark.parametrize(
    ("day", "aged"),
    [
        ("07-31", [11136, 0, 0, 0, 0]),
        ("08-30", [5960, 5176, 0, 0, 0]),
        ("08-31", [5960, 0, 5176, 0, 0]),
        ("10-30", [0, 0, 5960, 0, 5176]),
        ("10-31", [0, 0, 0, 5960, 5176]),
    ],
)
def test_ageing_counts_days_past_due(owing, day, aged):
    (one,) = owing.runs("balance", "--as-of", on(day), "--json").json["customers"]
    assert (list(one["ageing"].values()), one["overdue"]) == (aged, sum(aged[1:]))


def test_the_statement_runs_a_balance(owing):
    paid = owing.runs(
        "post", "payment", "--customer", "C-1", "--amount", 5000, "--date", on("07-01"), "--json"
    )
    assert owing.runs("reverse", paid.json["id"], "--date", on("07-20")).status == 0
    lines = owing.runs("statement", "--customer", "C-1", "--json").json["lines"]
    moves = [("invoice", 5176), ("payment", 176), ("invoice", 6136), ("reversal", 11136)]
    assert [(one["kind"], one["balance"]) for one in lines] == moves
    for command in (("statement", "--customer", "C-1"), ("balance",), ("balance", "--ageing")):
        assert "11,136" in owing.runs(*command).out
