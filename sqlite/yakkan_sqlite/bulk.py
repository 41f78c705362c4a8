"""Reading and writing many rows, straight through the driver.

Such work waits on memory more than it computes. So it goes a few hundred rows at a time, and
finishes with them while they are in the processor's cache.
"""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from yakkan_sqlite.store import Store

T = TypeVar("T", bound=tuple[Any, ...])

AT_A_TIME = 500
_ROWS_A_STATEMENT = 50
_WIDE_CACHE_KB = 128_000


class RowRefused(Exception):
    """A row broke a constraint. The `inserted` rows before it stay."""

    def __init__(self, inserted: int) -> None:
        super().__init__(inserted)
        self.inserted = inserted


def widen_cache(store: Store) -> None:
    """Let the store's connection keep more pages, for work that looks up all over the book."""
    store.sql(f"PRAGMA cache_size = -{_WIDE_CACHE_KB}")


def pages_of(store: Store, query: str, *parameters: object) -> Iterator[Sequence[tuple[Any, ...]]]:
    """Yield a query's rows as SQLite's own tuples, a page at a time."""
    with store.reading() as connection, connection.exec_driver_sql(query, parameters) as result:
        try:
            yield from iter(partial(result.cursor.fetchmany, AT_A_TIME), [])
        except sqlite3.Error as error:
            raise store.trouble_of(error) or error from None


def rows_of(store: Store, query: str, *parameters: object) -> Iterator[tuple[Any, ...]]:
    return chain.from_iterable(pages_of(store, query, *parameters))


def maker_of(named: type[T]) -> Callable[[Iterable[Any]], T]:
    """Return a named tuple's `_make`, less the Python that checks its length."""
    return partial(tuple.__new__, named)


def insert_rows(
    store: Store, into: str, rows: Sequence[Sequence[Any]], replace: bool = False
) -> None:
    """Insert rows `into` a table and its columns. Without `replace`, they must be new."""
    if not rows:
        return
    # A statement that could take itself back would first copy each page that it writes.
    start = f"INSERT OR {'REPLACE' if replace else 'FAIL'} INTO {into} VALUES "
    marks = f"({', '.join('?' * len(rows[0]))})"
    whole = len(rows) - len(rows) % _ROWS_A_STATEMENT
    together = (
        list(chain.from_iterable(rows[at : at + _ROWS_A_STATEMENT]))
        for at in range(0, whole, _ROWS_A_STATEMENT)
    )
    with store.writing() as connection:
        driver: Any = connection.connection.driver_connection
        before = driver.total_changes
        try:
            if whole:
                driver.executemany(start + ", ".join([marks] * _ROWS_A_STATEMENT), together)
            driver.executemany(start + marks, rows[whole:])
        except sqlite3.IntegrityError as error:
            raise RowRefused(driver.total_changes - before) from error
        except sqlite3.Error as error:
            raise store.trouble_of(error) or error from None
