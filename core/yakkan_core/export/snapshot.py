"""The book as it stood at one moment."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from yakkan_core.accounting.accrual import year_ends
from yakkan_core.accounting.closing import is_closed
from yakkan_core.book import Book, store_at
from yakkan_core.export.months import metered_months
from yakkan_core.export.selection import Selection
from yakkan_core.output.sheets import working_copy_for
from yakkan_sqlite.borrowing import Borrowed
from yakkan_sqlite.journal import heads
from yakkan_sqlite.temporary import temporary_folder
from yakkan_tariffs.months import shift

T = TypeVar("T")
_FEW_MONTHS = 3


@dataclass(frozen=True, slots=True)
class Snapshot:
    book: Book
    # The bill months to be exported.
    months: list[str]
    selection: Selection
    # Private, and removed afterwards.
    folder: Path


Taking = AbstractContextManager[Snapshot]


class _Overtaken(Exception):
    pass


def from_snapshot(
    book: Book, selection: Selection, target: Path, write: Callable[[Taking], T]
) -> T:
    """Have `write` make `target` from one state of the book. Writers never wait for the rating.

    A few months are read in place, whatever the book's age. If a change overtakes that, the
    context raises and `write` is called again with a copy, so it must keep nothing until then.
    """
    selection = selection.checked()
    if _needs_no_copy(book, selection):
        with suppress(_Overtaken):
            return write(_in_place(book, selection, target))
    return write(_copied(book, selection, target))


def _needs_no_copy(book: Book, selection: Selection) -> bool:
    first, last = selection.first_month, selection.last_month
    if not (first and last) or last >= shift(first, _FEW_MONTHS) or book.store.in_transaction():
        return False
    # The journal's accrual at an open year's end comes from a trial closing, which writes.
    accrued = (month for month in year_ends(book) if shift(first, -1) <= month <= last)
    return all(is_closed(book, month) for month in accrued)


@contextmanager
def _in_place(book: Book, selection: Selection, target: Path) -> Iterator[Snapshot]:
    with (
        temporary_folder() as folder,
        working_copy_for(target, folder.parent),
        closing(Borrowed(book.store)) as store,
    ):
        before = heads(store)
        try:
            months = metered_months(store, selection)
            store.take_drafts(months)
            yield Snapshot(replace(book, store=store), months, selection, folder)
        except Exception:  # rows of two states need not fit each other
            if heads(store) == before:
                raise
            raise _Overtaken from None
        if heads(store) != before:
            raise _Overtaken


@contextmanager
def _copied(book: Book, selection: Selection, target: Path) -> Iterator[Snapshot]:
    with temporary_folder() as folder, working_copy_for(target, folder.parent):
        path = folder / "snapshot.db"
        try:
            with book.store.reading() as connection, closing(sqlite3.connect(path)) as copy:
                book.revision()  # the first read takes the lock, waiting its turn
                source = connection.connection.driver_connection
                assert source is not None
                copy.execute("PRAGMA synchronous = OFF")
                source.backup(copy)
        except sqlite3.OperationalError as error:
            raise book.store.trouble_of(error) or error from None
        with Book(store_at(path, disposable=True)) as copied:
            months = metered_months(copied.store, selection)
            yield Snapshot(copied, months, selection, folder)
