import sqlite3
import time
from contextlib import closing

import pytest

from yakkan_core.actions import no_progress
from yakkan_core.billing import drafts, second_core
from yakkan_core.billing.batches import Rater
from yakkan_core.billing.bills import run_billing
from yakkan_core.billing.second_process import SecondProcess
from yakkan_core.export.sqlite_file import export_sqlite
from yakkan_core.invoicing.issue import issue_invoices

COUNT = 12


@pytest.fixture
def two_cores(clerk, monkeypatch):
    """Batches of two, and a second process that delivers two of them and then ends."""
    for at in range(COUNT):
        clerk.contract(f"H-{at}")
        clerk.reading(f"H-{at}", "2026-05-12", "2026-06-12", kwh=260)
    started = []

    def start(path, month, lots):
        started.append(SecondProcess(path, month, lots[:2]))
        deadline = time.monotonic() + 120
        while len(started[-1].delivered) < 2 and time.monotonic() < deadline:
            time.sleep(0.02)
        assert len(started[-1].delivered) == 2
        return started[-1]

    monkeypatch.setattr(drafts, "SecondProcess", start)
    monkeypatch.setattr(drafts, "BATCH", 2)
    monkeypatch.setattr(second_core, "WORTH_A_SECOND_CORE", COUNT)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    return started


def test_two_processes_share_a_month_and_give_the_bills_of_one(clerk, two_cores, monkeypatch):
    own, batch = [], Rater.batch
    monkeypatch.setattr(Rater, "batch", lambda *given: own.extend(given[2]) or batch(*given))
    run = run_billing(clerk.book, "2026-06")
    assert (run.bills, run.total, len(own)) == (COUNT, COUNT * 10327, 8)
    alone = Rater(clerk.book.store).batch("2026-06", [f"H-{at}" for at in range(COUNT)])
    assert sorted(map(tuple, clerk.book.store.sql("SELECT * FROM draft"))) == sorted(alone.rows)


def test_a_batch_that_a_change_overtook_is_rated_again(clerk, two_cores):
    def read_again(done, total):
        if done == 2:
            for at in range(COUNT):
                clerk.reading(f"H-{at}", "2026-05-12", "2026-06-12", kwh=0, replace=True)

    run = run_billing(clerk.book, "2026-06", progress=read_again)
    assert (run.bills, run.kwh) == (COUNT, 0)


def test_nobody_is_skipped_when_the_second_process_dies(clerk, two_cores, monkeypatch):
    def start_and_kill(*order):
        two_cores.append(SecondProcess(*order))
        two_cores[0]._process.kill()
        return two_cores[0]

    monkeypatch.setattr(drafts, "SecondProcess", start_and_kill)
    assert run_billing(clerk.book, "2026-06").total == COUNT * 10327
    assert two_cores[0]._process.returncode != 0


@pytest.fixture
def processes(two_cores, monkeypatch):
    started, start = [], second_core._start
    monkeypatch.setattr(second_core, "_start", lambda: started.append(start()) or started[-1])
    return started


def test_the_command_starts_one_process_and_ends_it_though_nothing_is_left_to_rate(
    clerk, two_cores, processes
):
    for started in (1, 2):
        assert f"{COUNT * 10327:,}" in clerk.runs("bill", "--month", "2026-06").out
        assert (len(processes), len(two_cores)) == (started, 1)
        assert processes[-1].returncode is not None


@pytest.mark.parametrize("book_is", ["small", "missing", "damaged"])
def test_only_a_large_book_has_a_head_start(clerk, processes, tmp_path, monkeypatch, book_is):
    path = clerk.book.path if book_is == "small" else tmp_path / "帳簿 #1%.db"
    monkeypatch.setattr(second_core, "WORTH_A_SECOND_CORE", COUNT + 1)
    if book_is == "damaged":
        path.write_text("contract,plan")
    with second_core.head_start(path):
        assert not processes
    assert path.exists() == (book_is != "missing")


@pytest.mark.parametrize("stopped", [False, True])
def test_the_export_has_the_next_month_rated_beside_its_tables(
    clerk, two_cores, tmp_path, monkeypatch, stopped
):
    def open_items(name, progress=no_progress):
        export_sqlite(clerk.book, tmp_path / name, progress=progress)
        with closing(sqlite3.connect(tmp_path / name)) as file:
            return file.execute("SELECT * FROM open_items").fetchall()

    def stop(done, total):
        raise KeyboardInterrupt

    with monkeypatch.context() as one_core:
        one_core.setattr("os.cpu_count", lambda: 1)
        clerk.prepares()
        issue_invoices(clerk.book, "2026-06")
        alone = open_items("alone.db")
    assert "2026-07" in str(alone)
    own, batch = [], Rater.batch
    monkeypatch.setattr(Rater, "batch", lambda *given: own.extend(given[2]) or batch(*given))
    if stopped:
        with pytest.raises(KeyboardInterrupt):
            open_items("stopped.db", stop)
    else:
        assert (open_items("shared.db"), len(own)) == (alone, 8)
    assert [one._process.returncode is not None for one in two_cores] == [True]
