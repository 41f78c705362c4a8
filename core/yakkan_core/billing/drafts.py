"""Keeping a month's drafts in step with the book: whoever reads them rates what is absent."""

import json
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

from yakkan_core.actions import Progress, no_progress
from yakkan_core.billing.batches import BATCH, Batch, Rater, release
from yakkan_core.billing.second_core import worth_a_second_core
from yakkan_core.billing.second_process import SecondProcess
from yakkan_core.book import Book
from yakkan_sqlite.applying import forget_drafts
from yakkan_sqlite.bulk import insert_rows
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.drafts import DraftedMonth, Unrated
from yakkan_sqlite.tables.record import EVERY_CONTRACT

# Batches to a transaction. Each commit waits for the disk, and makes the other process wait.
KEPT_TOGETHER = 20
# Batches that are rated ahead wait in memory.
_MOST_AHEAD = 100


def _open_month(store: Store, month: str) -> None:
    drafted = store.get(DraftedMonth, month)
    if drafted and drafted.release == release():
        return
    with store.writing():
        if store.sql("SELECT 1 FROM drafted_month WHERE release <> ?", release()):
            forget_drafts(store, {EVERY_CONTRACT})
        if store.get(DraftedMonth, month) is None:
            store.sql("INSERT INTO drafted_month VALUES (?, ?)", month, release())
            store.sql("INSERT INTO unrated SELECT ?, contract FROM contract", month)


def refresh_drafts(
    book: Book, month: str, contracts: list[str] | None = None, progress: Progress = no_progress
) -> None:
    """Rate the bills that have no draft. The lock is taken only to keep a few batches at a time."""
    store, done = book.store, 0
    rater = Rater(store)
    while codes := _unrated(store, month, contracts):
        total, rated = done + len(codes), []
        with closing(_batches(store, rater, month, codes)) as batches:
            for batch in batches:
                rated.append(batch)
                done += len(batch.contracts)
                if len(rated) == KEPT_TOGETHER or done == total:
                    _keep_current(book, rater, month, rated)
                    rated = []
                progress(done, total)


@contextmanager
def rating_ahead(book: Book, month: str) -> Iterator[None]:
    """Let a second process rate a large month beside the block. Leaving keeps what it has done."""
    store = book.store
    codes = _unrated(store, month, None)
    with _second_process(store, month, len(codes), _lots(codes)[:_MOST_AHEAD]) as delivered:
        yield
    if delivered:
        _keep_current(book, Rater(store), month, list(delivered))


def _unrated(store: Store, month: str, contracts: list[str] | None) -> list[str]:
    _open_month(store, month)
    query, chosen = "SELECT json_group_array(contract) FROM unrated WHERE month = ?", [month]
    if contracts is not None:
        query += " AND contract IN (SELECT value FROM json_each(?))"
        chosen.append(as_json(contracts))
    return sorted(json.loads(store.sql(query, *chosen)[0][0]))


def _lots(codes: list[str]) -> list[list[str]]:
    return [codes[at : at + BATCH] for at in range(0, len(codes), BATCH)]


@contextmanager
def _second_process(
    store: Store, month: str, unrated: int, lots: list[list[str]]
) -> Iterator[deque[Batch]]:
    """Where its batches arrive. None do if it is not worth starting, or cannot be started."""
    with ExitStack() as stack:
        delivered: deque[Batch] = deque()
        # Another process cannot share a transaction's view of the book.
        if worth_a_second_core(unrated) and not store.in_transaction():
            with suppress(OSError):
                second = SecondProcess(store.path, month, lots)
                delivered = stack.enter_context(closing(second)).delivered
        yield delivered


def _batches(
    store: Store, rater: Rater, month: str, codes: list[str]
) -> Generator[Batch, None, None]:
    """This process starts from the front and a second from the back, until they meet."""
    lots = _lots(codes)
    front = iter(lots)
    with _second_process(store, month, len(codes), lots[::-1]) as delivered:
        for _ in range(len(lots)):
            yield delivered.popleft() if delivered else rater.batch(month, next(front))


def _keep_current(book: Book, rater: Rater, month: str, batches: list[Batch]) -> None:
    """A batch that a change overtook is rated again under the lock, so nothing can starve it."""
    with book.store.writing():
        _open_month(book.store, month)
        revision = book.revision()
        for one in batches:
            current = one if one.revision == revision else rater.batch(month, one.contracts)
            _keep(book.store, month, current)


def _keep(store: Store, month: str, batch: Batch) -> None:
    insert_rows(store, "draft", batch.rows, replace=True)
    store.sql_many("INSERT OR IGNORE INTO draft_item VALUES (?, ?)", batch.items)
    store.sql(
        "DELETE FROM unrated WHERE month = ? AND contract IN (SELECT value FROM json_each(?))",
        *(month, as_json(batch.contracts)),
    )


@contextmanager
def current_drafts(
    book: Book, month: str, contracts: list[str] | None = None, progress: Progress = no_progress
) -> Iterator[None]:
    """A context in which the month's drafts are all there and the book stands still."""
    store = book.store
    refresh_drafts(book, month, contracts, progress)
    with store.reading():
        unrated: dict[str, Any] = {} if contracts is None else {"contract": contracts}
        if store.get(DraftedMonth, month) and not store.find(
            Unrated, limit=1, month=month, **unrated
        ):
            yield
            return
    with store.writing():  # someone wrote in between
        refresh_drafts(book, month, contracts, progress)
        yield


@contextmanager
def passing_drafts(book: Book, month: str, contracts: list[str]) -> Iterator[None]:
    """`current_drafts` under the write lock. A month that had no drafts is left with none."""
    store = book.store
    with store.writing():
        drafted = store.get(DraftedMonth, month)
        with current_drafts(book, month, contracts):
            yield
        if drafted is None:
            for table in ("draft", "unrated", "drafted_month"):
                store.sql(f"DELETE FROM {table} WHERE month = ?", month)
