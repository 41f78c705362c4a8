import os
import shutil
import sqlite3
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from tests.core.money import household, invoice, issue, read, refused
from tests.support import tables_of, yakkan
from yakkan_core.invoicing.issue import issue_invoices
from yakkan_core.maintenance.backups import back_up
from yakkan_core.maintenance.check import check_book
from yakkan_core.maintenance.restoring import restore
from yakkan_core.settings.tokens import add_token, revoke_token, token_for
from yakkan_sqlite import copying


@pytest.fixture(autouse=True)
def invoiced(clerk, monkeypatch):
    monkeypatch.setenv("YAKKAN_SYNC_PASSPHRASE", "a long passphrase")
    for at in (1, 2, 3):
        household(clerk, f"H-{at}", customer=f"C-{at}")
    issue(clerk)


def tamper(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def scribble(path):
    with path.open("r+b") as file:
        file.seek(8192)
        file.write(b"\xff" * 60000)


def test_a_backup_restores_and_what_it_replaces_is_kept(clerk, tmp_path):
    then, backup = tables_of(clerk.book), back_up(clerk.book, tmp_path / "backup.db")
    read(clerk, 110)
    kept, new_machine, _ = restore(clerk.book.path, backup)
    assert (tables_of(clerk.book), new_machine, clerk.bill().kwh) == (then, True, 100)
    assert (
        yakkan("--db", kept, "bill", "--month", "2026-06", "--json").json["bills"][0]["kwh"] == 110
    )
    if os.name == "posix":
        assert {path.stat().st_mode & 0o077 for path in (clerk.book.path, backup, kept)} == {0}


def test_a_restore_names_the_invoices_that_it_takes_away(clerk, tmp_path):
    backup = back_up(clerk.book, tmp_path / "backup.db")
    read(clerk, 100, "2026-07")
    invoice(clerk, "2026-07")
    said = clerk.runs("restore", backup).err
    assert "lacks 2 changes" in said
    assert "1 document issued since, Y-000004 to Y-000004" in said


def test_the_number_of_an_invoice_that_a_restore_took_away_is_not_used_again(clerk, tmp_path):
    read(clerk, 100, "2026-07")
    backup = back_up(clerk.book, tmp_path / "backup.db")
    invoice(clerk, "2026-07")
    for _ in range(2):  # a second restore does not forget it
        restore(clerk.book.path, backup)
        ran = clerk.runs("issuer", "--confirm")
        assert (ran.status, "Y-000004" in ran.err) == (1, True)
    assert clerk.runs("issue", "--month", "2026-07").status == 1
    assert clerk.runs("issuer", "--take-over", "Z-").status == 0
    assert invoice(clerk, "2026-07").number == "Z-000001"


def test_issuing_goes_on_once_a_sync_has_brought_those_invoices_back(clerk, tmp_path):
    backup = back_up(clerk.book, tmp_path / "backup.db")
    read(clerk, 100, "2026-07")
    invoice(clerk, "2026-07")
    (usb := tmp_path / "usb").mkdir()
    for command in (["sync", usb], ["restore", backup], ["sync", usb], ["issuer", "--confirm"]):
        assert clerk.runs(*command).status == 0


def test_a_restore_revives_no_token(clerk, tmp_path):
    book = clerk.book
    leaked, old = add_token(book, "leaked"), add_token(book, "old")
    backup = back_up(book, tmp_path / "backup.db")
    revoke_token(book, "leaked")
    new = add_token(book, "new")
    assert restore(book.path, backup).warnings == []
    assert [bool(token_for(book, one)) for one in (leaked, old, new)] == [False, True, True]

    assert "(leaked, old) were revoked" in yakkan("--db", tmp_path / "x.db", "restore", backup).err
    listed = yakkan("--db", tmp_path / "x.db", "token", "list", "--json").json["tokens"]
    assert [bool(one["revoked_at"]) for one in listed] == [True, True]


def test_a_restore_loses_nothing_that_is_written_meanwhile(clerk, tmp_path, monkeypatch):
    backup, keep = back_up(clerk.book, tmp_path / "backup.db"), copying.write_backup
    monkeypatch.setattr(copying, "write_backup", lambda *given: (keep(*given), read(clerk, 110)))
    assert refused(restore, clerk.book.path, backup) == "fault.book_busy.restoring"
    assert clerk.bill().kwh == 110


def test_a_backup_replaces_only_an_earlier_backup(clerk, tmp_path):
    back_up(clerk.book, back_up(clerk.book, tmp_path / "sealed.db"))
    copying.write_backup(clerk.book.store, backup := tmp_path / "backup.db")
    back_up(clerk.book, shutil.copy(backup, tmp_path / "plain.db"))
    yakkan("--db", backup, "enter", "customers", "customer=C-9", "name=見本")
    for path in (backup, clerk.book.path, clerk.file("notes")):
        before = path.read_bytes()
        assert refused(back_up, clerk.book, path) == "fault.file_exists"
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    "harm", [scribble, lambda path: tamper(path, "UPDATE reading SET kwh = '1'")]
)
def test_a_bad_backup_is_refused_before_anything_is_replaced(clerk, tmp_path, harm):
    copying.write_backup(clerk.book.store, tmp_path / "backup.db")
    harm(tmp_path / "backup.db")
    before = clerk.book.path.read_bytes()
    ran = clerk.runs("restore", tmp_path / "backup.db")
    assert (ran.status, "Bring back a backup" in ran.err) == (1, False)
    assert clerk.book.path.read_bytes() == before


def test_a_damaged_book_is_left_untouched_and_can_be_restored_over(clerk, tmp_path):
    backup = back_up(clerk.book, tmp_path / "backup.db")
    clerk.book.close()
    scribble(clerk.book.path)
    damaged = clerk.book.path.read_bytes()
    for command in (["check"], ["balance"], ["backup", tmp_path / "new.db"]):
        ran = clerk.runs(*command)
        assert (ran.status, "damaged" in ran.out + ran.err) == (1, True), command
    assert clerk.book.path.read_bytes() == damaged
    assert restore(clerk.book.path, backup).kept.read_bytes() == damaged
    assert clerk.runs("check").status == 0


@pytest.mark.parametrize("table", ["change", "invoice", "local"])
def test_a_damaged_book_that_this_program_has_open_can_be_restored_over(clerk, tmp_path, table):
    then, backup = tables_of(clerk.book), back_up(clerk.book, tmp_path / "backup.db")
    store = clerk.book.store
    ((page,),) = store.sql("SELECT rootpage FROM sqlite_master WHERE name = ?", table)
    ((size,),) = store.sql("PRAGMA page_size")
    with clerk.book.path.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)
    damaged = clerk.book.path.read_bytes()
    kept = restore(clerk.book.path, backup).kept
    assert tables_of(clerk.book) == then
    read(clerk, 110)
    assert clerk.runs("bill", "--month", "2026-06", "--contract", "H-1").out.count("5,568")
    assert kept.read_bytes() == damaged


@pytest.mark.skipif(os.name != "nt", reason="only Windows will not move an open file")
def test_a_damaged_book_that_another_program_has_open_is_left_as_it_is(clerk, tmp_path):
    backup = back_up(clerk.book, tmp_path / "backup.db")
    scribble(clerk.book.path)
    with clerk.book.path.open("rb") as elsewhere:
        damaged = elsewhere.read()
        assert refused(restore, clerk.book.path, backup) == "fault.book_busy.open_elsewhere"
    assert clerk.book.path.read_bytes() == damaged
    assert not list(copying.backups_folder(clerk.book.path).glob("*replaced*"))


def test_a_read_only_book_can_be_read_and_says_why_it_cannot_be_written(clerk):
    clerk.book.close()
    clerk.book.path.chmod(0o400)
    before = clerk.book.path.read_bytes()
    assert clerk.runs("balance").status == clerk.runs("check").status == 0
    assert "read-only" in clerk.runs("enter", "customers", "customer=C-9", "name=見本").err
    assert clerk.book.path.read_bytes() == before


@pytest.mark.parametrize(
    ("statement", "codes"),
    [
        ("UPDATE reading SET kwh = '1' WHERE contract = 'H-2'", ["TABLE"]),
        ("UPDATE invoice SET total = total + 1", ["INVOICE_SUMS", "TABLE"]),
        ("UPDATE issued_bill SET body = replace(body, '1254', '1255')", ["INVOICE_SUMS", "TABLE"]),
        ("DELETE FROM invoice WHERE serial = 2", ["NUMBER_GAP", "TABLE"]),
    ],
)
def test_check_names_what_was_changed_behind_the_journal_and_repair_mends_it(
    clerk, statement, codes
):
    sound = tables_of(clerk.book)
    assert check_book(clerk.book).findings == []
    tamper(clerk.book.path, statement)
    ran = clerk.runs("check", "--json")
    assert (ran.status, [one["code"] for one in ran.json["findings"]]) == (1, codes)
    assert clerk.runs("check", "--repair").status == 0
    assert tables_of(clerk.book) == sound


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("UPDATE content SET body = body || x'00' WHERE rowid = 3", "DAMAGED"),
        ("DELETE FROM content WHERE rowid = 3", "JOURNAL"),
        ("DELETE FROM change WHERE position = 3", "JOURNAL"),
    ],
)
def test_tables_are_never_rebuilt_from_a_damaged_journal(clerk, statement, code):
    tables = tables_of(clerk.book)
    tamper(clerk.book.path, statement)
    assert [one.code for one in check_book(clerk.book, repair=True).findings] == [code]
    assert tables_of(clerk.book) == tables


def test_issuing_backs_up_once_a_day_and_warns_when_space_is_short(clerk, monkeypatch):
    folder = copying.backups_folder(clerk.book.path)
    read(clerk, 100, "2026-07")
    invoice(clerk, "2026-07")
    (backup,) = folder.iterdir()
    assert yakkan("--db", backup, "invoices", "--json").json["invoices"] == []
    backup.unlink()
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=1000))
    assert [one.code for one in issue(clerk).warnings] == ["NO_BACKUP"]


@pytest.fixture(params=["small", "large"])
def first_of_the_day(clerk, request, monkeypatch):
    """A July bill is ready, and the day has no backup yet. Gives the folder of backups."""
    if request.param == "large":
        monkeypatch.setattr(copying, "WORTH_A_VERIFIER", 0)
    read(clerk, 100, "2026-07")
    clerk.prepares("2026-07")
    shutil.rmtree(folder := copying.backups_folder(clerk.book.path))
    return folder


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE content SET body = body || x'00' WHERE rowid = 3",
        "UPDATE sqlite_master SET sql = replace(sql, '(day)', '(due)') WHERE name LIKE '%ce_day'",
    ],
)
def test_nothing_is_issued_if_the_days_backup_finds_damage(clerk, first_of_the_day, damage):
    clerk.book.close()
    with closing(sqlite3.connect(clerk.book.path)) as connection:
        connection.executescript(f"PRAGMA writable_schema = ON; {damage}")
    before = clerk.book.revision()
    assert refused(issue_invoices, clerk.book, "2026-07") == "fault.book_damaged"
    assert (clerk.book.revision(), list(first_of_the_day.iterdir())) == (before, [])


@pytest.mark.parametrize("first_of_the_day", ["large"], indirect=True)
@pytest.mark.parametrize(("python", "verified_here"), [(None, 0), ("no-python", 1)])
def test_a_large_backup_is_verified_here_only_if_no_other_process_could(
    clerk, first_of_the_day, monkeypatch, python, verified_here
):
    verified, verify = [], copying.damage_in
    monkeypatch.setattr(copying, "damage_in", lambda copy: verified.append(copy) or verify(copy))
    monkeypatch.setattr(sys, "executable", python or sys.executable)
    assert issue(clerk, "2026-07").warnings == []
    assert (len(verified), len(list(first_of_the_day.iterdir()))) == (verified_here, 1)


def test_a_copy_that_fails_midway_only_warns(clerk, first_of_the_day, monkeypatch):
    def fill_the_disk(store, source, target):
        raise store.troubled("disk_full")

    monkeypatch.setattr(copying, "_copy_pages", fill_the_disk)
    run = issue(clerk, "2026-07")
    assert (len(run.invoices), [warning.code for warning in run.warnings]) == (1, ["NO_BACKUP"])
    assert not list(first_of_the_day.iterdir())


def test_ctrl_c_while_issuing_leaves_no_copy_and_no_lock(clerk, first_of_the_day):
    def interrupt(done, total):
        if clerk.book.store.in_transaction():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        issue(clerk, "2026-07", progress=interrupt)
    assert not list(first_of_the_day.iterdir())
    assert invoice(clerk, "2026-07").number == "Y-000004"


def test_old_backups_are_thinned_to_the_newest_and_one_a_month(clerk):
    folder = copying.backups_folder(clerk.book.path)
    shutil.rmtree(folder)
    folder.mkdir()
    for name in (
        f"2026-{month:02}-{day:02}-x-issue.db" for month in (1, 2, 3) for day in range(1, 11)
    ):
        (folder / name).touch()
    (folder / "2025-01-01-x-replaced.db").touch()
    copying.thin(clerk.book.path, "issue")
    kept = sorted(one.name[5:10] for one in folder.iterdir())
    assert kept == ["01-01", "01-01", "02-01", "03-01", *(f"03-{day:02}" for day in range(4, 11))]


def test_a_book_in_a_cloud_folder_gets_a_warning_that_points_to_sync(clerk, tmp_path):
    (cloud := tmp_path / "OneDrive - 見本電力").mkdir()
    assert "yakkan sync" in yakkan("--db", shutil.copy(clerk.book.path, cloud), "balance").err
    assert clerk.runs("balance").err == ""
