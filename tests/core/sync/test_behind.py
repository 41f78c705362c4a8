"""A book that knows that it is behind sends nothing out."""

from contextlib import contextmanager

import pytest

from tests.core.collection.banks import result_of
from tests.core.money import correct, household, issue, on, owed, pay, post, read, refused
from tests.core.sync.laptops import PASSPHRASE, Laptop, agree, settle
from tests.core.sync.test_doubles import BILL, debited, resolve
from tests.core.sync.test_exchange import new_bundle
from yakkan_core.accounting.closing import close_month
from yakkan_core.collection.debit_results import read_debit_result
from yakkan_core.collection.debits import request_debits
from yakkan_core.collection.dunning import send_letters
from yakkan_core.files.undo import list_imports, undo_import
from yakkan_core.invoicing.corrections import apply_corrections
from yakkan_core.invoicing.voids import void_invoice
from yakkan_core.maintenance.backups import back_up
from yakkan_core.maintenance.check import check_book
from yakkan_core.maintenance.restoring import restore
from yakkan_core.overview.checklist import month_checklist
from yakkan_core.replica.machines import accept_loss, confirm_issuer, list_lacking, take_over
from yakkan_core.sync.conflicts import resolve_conflict
from yakkan_core.sync.exchange import join
from yakkan_sqlite import journal


def refusals(laptop):
    book = laptop.book
    return {
        refused(issue, laptop),
        refused(apply_corrections, book),
        refused(request_debits, book, on("07-27")),
        refused(send_letters, book),
        refused(close_month, book, "2026-06"),
    }


def test_a_late_or_half_copied_bundle_stops_everything_until_it_is_whole(a, b, tmp_path):
    debited(a, b)
    pay(b, BILL, "06-20")
    bundle = new_bundle(b)
    whole = bundle.read_bytes()
    for harm in (bundle.unlink, lambda: bundle.write_bytes(whole[:-40])):
        harm()
        assert a.syncs().behind == 1
        assert refusals(a) == {"fault.behind"}
    assert month_checklist(a.book, "2026-06").left["sync"] == 1
    assert refused(join, tmp_path / "c.db", a.shared, PASSPHRASE) == "fault.folder_incomplete"
    assert not (tmp_path / "c.db").exists()
    bundle.write_bytes(whole)
    assert a.syncs().behind == 0
    assert request_debits(a.book, on("07-27")).request.total == BILL  # C-2 alone


def test_a_half_copied_bundle_that_nothing_announces_is_waited_for_or_given_up(a, b):
    read(b, 110)
    bundle = new_bundle(b)
    bundle.write_bytes(bundle.read_bytes()[:-40])
    (a.shared / f"{b.book.store.local('writer')}.state").unlink()
    a.syncs()
    assert refused(issue, a) == "fault.behind.bundle"
    assert a.runs("issuer", "--accept-loss").status == 0
    a.syncs()
    assert len(issue(a).invoices) == 2


def test_a_loss_is_accepted_once_for_every_laptop(a, b, tmp_path):
    read(b, 110)
    new_bundle(b).unlink()
    assert [warning.code for warning in a.syncs().warnings] == ["BEHIND"]
    assert accept_loss(a.book) == 1
    a.syncs()
    assert join(tmp_path / "c.db", a.shared, PASSPHRASE).behind == 0


@pytest.fixture
def backup(a, tmp_path):
    """Made after June was issued. Then June was collected, and a new customer got Y-000003."""
    debited(a)
    backup = back_up(a.book, tmp_path / "backup.db", PASSPHRASE)
    read_debit_result(a.book, result_of(request_debits(a.book, on("07-27")).file, 0, 0))
    a.contract("H-3", customer="C-3")
    read(a, 100, contract="H-3")
    issue(a)
    return backup


def test_what_a_restore_took_away_is_shown_and_carried_over(a, backup):
    a.syncs()
    restore(a.book.path, backup, PASSPHRASE)
    ran = a.runs("issuer", "--confirm")
    assert (ran.status, "Y-000003" in ran.err, "10,352 yen, from C-1, C-2" in ran.err) == (1, 1, 1)
    assert a.runs("issuer", "--accept-loss", "--confirm").status == 0
    assert request_debits(a.book, on("08-27")).request is None
    assert (owed(a), owed(a, customer="C-3"), check_book(a.book).findings) == (0, BILL, [])
    # The originals come back after all, and nothing counts twice.
    assert a.syncs().conflicts == []
    assert (owed(a), owed(a, customer="C-3")) == (0, BILL)
    read(a, 100, "2026-07")
    assert [invoice.number for invoice in issue(a, "2026-07").invoices] == ["Y-000004"]


@pytest.fixture
def imported(a, b, tmp_path):
    """A backup of `a`, from before it heard of a payment that `b` imported."""
    debited(a, b)
    backup = back_up(a.book, tmp_path / "backup.db", PASSPHRASE)
    b.imports("payments", "customer,date,amount\nC-1,2026-06-20,8201\n")
    agree(b, a)
    return backup


@pytest.mark.parametrize("undone_on", ["the restored laptop", "the other"])
def test_an_undone_import_is_not_brought_back_by_carrying_over(a, b, imported, undone_on):
    laptop = b if undone_on == "the other" else a
    undo_import(laptop.book, list_imports(laptop.book)[0].id)
    restore(a.book.path, imported, PASSPHRASE)
    accept_loss(a.book)
    agree(a, b)
    assert (a.conflicts(), b.conflicts(), owed(a), owed(b)) == ([], [], BILL, BILL)


def test_an_undone_import_is_not_brought_back_by_a_second_restore(a, b, imported):
    undo_import(b.book, list_imports(b.book)[0].id)
    b.syncs()
    restore(a.book.path, imported, PASSPHRASE)
    accept_loss(a.book)
    restore(a.book.path, imported, PASSPHRASE)
    a.syncs()
    accept_loss(a.book)
    assert (a.syncs().conflicts, owed(a)) == ([], BILL)


def test_a_lost_change_that_another_laptop_gainsaid_is_still_a_conflict(a, b, imported):
    for laptop, method in ((a, "cash"), (b, "transfer")):
        row = {"customer": "C-1", "date": "2026-06-20", "amount": 8201, "method": method}
        laptop.enters("payments", replace=True, **row)
    restore(a.book.path, imported, PASSPHRASE)
    accept_loss(a.book)
    agree(a, b)
    (conflict,) = a.conflicts()
    assert {side.values["method"] for side in conflict.sides} == {"cash", "transfer"}


def test_a_lost_debit_that_was_typed_in_meanwhile_is_a_conflict(a, backup):
    restore(a.book.path, backup, PASSPHRASE)
    pay(a, BILL, "07-27")
    accept_loss(a.book)
    assert [conflict.reason.code for conflict in a.conflicts()] == ["DOUBLE_PAYMENT"]


@pytest.fixture
def overpaid(a, b, tmp_path):
    """A backup of `a`, in which C-1 is 3,000 yen in credit."""
    issue(a)
    pay(a, BILL + 3000, "06-20")
    agree(a, b)
    return back_up(a.book, tmp_path / "backup.db", PASSPHRASE)


@pytest.mark.parametrize("heard", ["before the restore", "after it", "and restored twice"])
def test_a_lost_refund_that_another_laptop_made_too_is_a_conflict(a, b, overpaid, heard):
    post(a, "refund", 3000, "06-25")
    post(b, "refund", 3000, "06-26")
    b.syncs()
    if heard == "before the restore":
        a.syncs()
    for _ in range(2 if heard == "and restored twice" else 1):
        restore(a.book.path, overpaid, PASSPHRASE)
        if heard != "before the restore":
            a.syncs()
        accept_loss(a.book)
        assert [conflict.reason.code for conflict in a.conflicts()] == ["DOUBLE_POSTING"]
    agree(a, b)
    settle(b, a, day="2026-06-26")
    assert (owed(a), owed(b)) == (0, 0)


@pytest.mark.parametrize("known", ["from the backup", "by a sync that was lost too"])
def test_a_lost_refund_is_no_rival_of_those_that_it_knew_or_that_knew_it(a, b, overpaid, known):
    post(b, "refund", 1000, "06-24")
    agree(b, a)
    if known == "from the backup":
        overpaid = back_up(a.book, overpaid.with_name("later.db"), PASSPHRASE)
    post(a, "refund", 500, "06-25")
    post(a, "refund", 700, "06-26")
    restore(a.book.path, overpaid, PASSPHRASE)
    accept_loss(a.book)
    agree(a, b)
    post(b, "refund", 800, "06-27")
    agree(b, a)
    assert (a.conflicts(), b.conflicts(), owed(a)) == ([], [], 0)


def test_a_restore_over_a_lost_book_still_knows_that_numbers_were_used(a, backup):
    a.book.close()
    a.book.path.unlink()
    restore(a.book.path, backup, PASSPHRASE)
    restored = Laptop(a.book.path, a.shared)
    with restored.book as book:
        assert refused(confirm_issuer, book) == "fault.behind.numbers"
        take_over(book, "Z-")
        assert list_lacking(book) == []


def test_a_restore_that_loses_nothing_asks_nothing(a, tmp_path):
    restored = restore(a.book.path, back_up(a.book, tmp_path / "backup.db", PASSPHRASE), PASSPHRASE)
    assert (restored.new_machine, restored.warnings, len(issue(a).invoices)) == (False, [], 2)


def test_what_an_older_release_issued_without_newer_changes_is_a_conflict(tmp_path, monkeypatch):
    @contextmanager
    def older():
        with monkeypatch.context() as patch:
            patch.setattr(journal, "CHANGE_FORMAT", journal.CHANGE_FORMAT - 1)
            yield

    (usb := tmp_path / "usb").mkdir()
    with older():
        a = Laptop(tmp_path / "a.db", usb, create=True)
        household(a)
        a.prepares()
        b = a.joined_by("b.db")
    with a.book, b.book:
        read(b, 110)
        assert b.syncs().conflicts == []
        with older():
            issue(a)
            assert a.syncs().waiting == 1
        assert [conflict.reason.code for conflict in b.syncs().conflicts] == ["OLDER_RELEASE"]
        resolve(b, "OLDER_RELEASE")
        agree(b, a)
        assert a.conflicts() == []


def test_a_carried_correction_of_an_invoice_that_was_voided_meanwhile_is_a_conflict(a, b, tmp_path):
    debited(a, b)
    backup = back_up(b.book, tmp_path / "backup.db", PASSPHRASE)
    take_over(b.book, "B-")
    read(b, 110)
    correct(b)
    restore(b.book.path, backup, PASSPHRASE)
    void_invoice(a.book, "Y-000001", "誤り", on("06-20"))
    a.syncs()
    b.syncs()
    accept_loss(b.book)
    agree(b, a)
    (conflict,) = a.conflicts()
    assert conflict.reason.code == "VOID_CORRECTED"
    resolve_conflict(a.book, conflict.id, 1)
    issue(a)
    assert (a.conflicts(), owed(a)) == ([], BILL)
