"""Copying a live book, and the copies that are made without being asked for."""

import secrets
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext, suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from sqlalchemy import Connection

from yakkan_sqlite import journal, locks
from yakkan_sqlite.atomic import put_in_place
from yakkan_sqlite.bulk import rows_of
from yakkan_sqlite.schema import create_private
from yakkan_sqlite.store import Store, close_stores_at
from yakkan_sqlite.temporary import temporary_path
from yakkan_sqlite.verifying import findings, verifier

_NEWEST_KEPT, _MONTHS_KEPT = 7, 12
# For a connection that reads each page once, while other work needs the memory.
_SMALL_CACHE = "PRAGMA cache_size = -1000"
# In bytes. A smaller book is verified sooner than a process is started.
WORTH_A_VERIFIER = 20_000_000


def copy_into(store: Store, path: Path) -> None:
    """One consistent state of the book, over whatever database is at `path`."""
    with store.reading_committed() as connection:
        source = _read_locked(connection)
        with (
            _target(store, path) as target,
            locks.saving(path, lambda: _holds_the_same(target, store)),
        ):
            _copy_pages(store, source, target)


def _read_locked(connection: Connection) -> sqlite3.Connection:
    connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").all()  # takes the lock
    source: sqlite3.Connection | None = connection.connection.driver_connection
    assert source is not None
    return source


@contextmanager
def _target(store: Store, path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=0)) as target:
            yield target
    except sqlite3.Error as error:
        raise store.trouble_of(error) or error from None


def _copy_pages(store: Store, source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    wait = locks.Wait()

    def stepped(status: int, remaining: int, total: int) -> None:
        if status == sqlite3.SQLITE_BUSY and not wait.pause():
            raise store.troubled("busy")

    source.backup(target, progress=stepped, sleep=0)


def _holds_the_same(copy: sqlite3.Connection, store: Store) -> bool:
    query = "SELECT hash FROM head UNION ALL SELECT name || value FROM local"
    with suppress(sqlite3.Error):
        return set(copy.execute(query)) == set(map(tuple, store.sql(query)))
    return False


@contextmanager
def _scratch(store: Store, folder: Path) -> Iterator[Store]:
    with temporary_path(folder) as path, closing(Store(path, store.troubled)) as copy:
        create_private(path)
        yield copy


@contextmanager
def scratch_copy(store: Store, folder: Path) -> Iterator[Store]:
    """A private copy, removed afterwards unless it was given another name."""
    with _scratch(store, folder) as copy:
        copy_into(store, copy.path)
        yield copy


def damage_in(store: Store) -> list[str]:
    return findings(partial(rows_of, store))


def write_backup(store: Store, path: Path) -> None:
    """It gets its name only once it is whole and verified."""
    with scratch_copy(store, path.parent) as copy:
        _keep(copy, damage_in(copy), path)


@contextmanager
def backup_under_way(store: Store, path: Path) -> Iterator[Callable[[], None]]:
    """`write_backup` of what is committed now, beside the block's work.

    The block is given a function that waits for the copy, verifies it and gives it its name.
    """

    def copy_and_vouch() -> bool:
        try:
            with _target(store, copy.path) as target:
                _copy_pages(store, source, target)
        finally:
            source.rollback()
        return is_sound(copy.path) if is_sound else False

    with _scratch(store, path.parent) as copy, store.engine.connect() as beside:
        # Locked from here, or a large change could shut the thread out until its commit.
        beside.exec_driver_sql("BEGIN")
        source = _read_locked(beside)
        beside.detach()
        source.execute(_SMALL_CACHE)
        large = store.path.stat().st_size >= WORTH_A_VERIFIER
        with ThreadPoolExecutor(1) as thread, verifier() if large else nullcontext() as is_sound:
            vouched = thread.submit(copy_and_vouch)
            yield lambda: _keep(copy, [] if vouched.result() else damage_in(copy), path)


def _keep(copy: Store, damage: list[str], path: Path) -> None:
    if damage:
        raise copy.troubled("damaged")
    copy.set_local("backup_at", str(journal.last_position(copy)))
    copy.close()
    put_in_place(copy.path, path)


def put_book_in_place(draft: Path, path: Path) -> None:
    """Give a new book its name, first setting aside any journal that an earlier one left.

    SQLite would replay that journal into the new book.
    """
    journals = (path.with_name(path.name + suffix) for suffix in ("-journal", "-wal"))
    for orphan in filter(Path.exists, journals):
        kept = kept_path(path, "orphan")
        orphan.replace(kept.with_name(kept.name + orphan.name.removeprefix(path.name)))
    with locks.saving(path, lambda: not draft.exists()):
        put_in_place(draft, path)


def move_book(path: Path, kept: Path) -> None:
    """Move a book and its journal as they are, or leave both where they were."""
    # Windows moves no open file, and elsewhere an open store would follow the file.
    close_stores_at(path)
    try:
        shutil.move(path, kept)
    except OSError:
        kept.unlink(missing_ok=True)  # a move that cannot rename copies first
        raise
    if (rollback := path.with_name(f"{path.name}-journal")).exists():
        shutil.move(rollback, kept.with_name(f"{kept.name}-journal"))


def backups_folder(book: Path) -> Path:
    return book.with_name(f"{book.name}.backups")


def kept_path(book: Path, why: str) -> Path:
    """A new name in the book's own backups folder. Names sort by time."""
    folder = backups_folder(book)
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder / f"{datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(2)}-{why}.db"


def has_room(book: Path) -> bool:
    """For a copy, and as much again for the work that follows it."""
    return shutil.disk_usage(book.absolute().parent).free > 2 * book.stat().st_size


def thin(book: Path, why: str) -> None:
    """Keep the newest few, and the first of each recent month."""
    folder = backups_folder(book)
    backups = sorted(folder.glob(f"*-{why}.db"))
    firsts = {one.name[:7]: one for one in reversed(backups)}
    kept = {*backups[-_NEWEST_KEPT:], *(firsts[month] for month in sorted(firsts)[-_MONTHS_KEPT:])}
    with suppress(OSError):
        for old in set(backups) - kept:
            old.unlink()
