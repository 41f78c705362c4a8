"""Keeping a month's drafts in step with the book: whoever reads them rates what is absent."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from typing import Any

from yakkan_core.actions import Progress, no_progress
from yakkan_core.billing.batches import BATCH, Batch, Rater, release
from yakkan_core.billing.second_core import SecondCore
from yakkan_core.book import Book
from yakkan_sqlite.applying import forget_drafts
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.drafts import DraftedMonth, Unrated
from yakkan_sqlite.tables.record import EVERY_CONTRACT

# With fewer contracts to rate, starting a second process costs more than it saves.
WORTH_A_SECOND_CORE = 15_000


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
    """Rate each batch without a lock, and keep it only if the book has not moved meanwhile."""
    store = book.store
    unrated = "FROM unrated WHERE month = ?"
    chosen = [month]
    if contracts is not None:
        unrated += " AND contract IN (SELECT value FROM json_each(?))"
        chosen.append(as_json(contracts))
    rater, second = Rater(store), None
    counted_at, done, total, overtaken = -1, 0, 0, False
    with ExitStack() as stack:
        while True:
            _open_month(store, month)
            # After losing one race it holds the lock, so that a busy book cannot starve it.
            with store.writing() if overtaken else nullcontext():
                helper = second if second and second.ready and not overtaken else None
                with store.reading():
                    query = f"SELECT contract {unrated} LIMIT {2 * BATCH if helper else BATCH}"
                    codes = [one for (one,) in store.sql(query, *chosen)]
                    if not codes:
                        if store.get(DraftedMonth, month):
                            return
                        continue
                    revision = book.revision()
                    if revision != counted_at:
                        counted_at = revision
                        total = done + store.sql(f"SELECT count(*) {unrated}", *chosen)[0][0]
                if second is None and total - done >= WORTH_A_SECOND_CORE:
                    second = _second_core(store, stack)
                if helper:
                    helper.order(month, codes[BATCH:])
                batches = [rater.batch(month, codes[:BATCH]), *(helper.collect() if helper else ())]
                with store.writing():
                    overtaken = book.revision() != revision
                    for batch in batches:
                        if not overtaken and batch.revision == revision:
                            _keep(store, month, batch)
                            done += len(batch.contracts)
            progress(done, total)


def _second_core(store: Store, stack: ExitStack) -> SecondCore | None:
    """None inside a transaction, whose view of the book another process cannot share."""
    if (os.cpu_count() or 1) > 1 and not store.in_transaction():
        with suppress(OSError):
            return stack.enter_context(closing(SecondCore(store.path)))
    return None


def _keep(store: Store, month: str, batch: Batch) -> None:
    store.sql_many(f"INSERT OR REPLACE INTO draft VALUES ({', '.join('?' * 15)})", batch.rows)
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
