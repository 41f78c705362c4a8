"""Backing a book up, and bringing a backup back."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from yakkan_core.actions import local_action
from yakkan_core.book import Book, store_at, today
from yakkan_core.keeping.checking import findings_in
from yakkan_core.messages import Note, note
from yakkan_core.refusal import Fault, Refused, refusal
from yakkan_sqlite import copying, identity, journal, schema


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise refusal("fault.cannot_write", path=path, detail=error.strerror) from None


def _is_own_backup(book: Book, path: Path) -> bool:
    """Of this book, and not used as a book since."""
    if not schema.is_a_book(path) or path.samefile(book.path):
        return False
    other = store_at(path)
    try:
        unused = other.local("backup_at") == str(journal.last_position(other))
        return unused and other.local("book") == book.store.local("book")
    except Refused:
        return False
    finally:
        other.close()


@local_action
def back_up(book: Book, path: Path | str) -> Path:
    """A verified copy of the live book. It replaces no file but an earlier backup of it."""
    names_a_folder = str(path).endswith(("/", os.sep))
    path, reached = Path(path), book.revision()
    with _writing(path):
        if names_a_folder:
            path.mkdir(exist_ok=True)
        if path.is_dir():
            path /= f"{book.path.stem}-{datetime.now():%Y-%m-%d-%H%M%S}.db"
        if path.exists() and path.stat().st_size and not _is_own_backup(book, path):
            raise refusal("fault.file_exists", path=path)
        copying.write_backup(book.store, path)
    with suppress(Refused):  # a read-only book can be backed up too
        book.store.set_local("last_backup", today().isoformat())
        book.store.set_local("last_backup_reached", str(reached))
    return path


def last_backup(book: Book) -> date | None:
    """When someone last made one. Those beside the book do not count: they share its disk."""
    day = book.store.local("last_backup")
    return date.fromisoformat(day) if day else None


def changes_since_backup(book: Book) -> int:
    return max(0, book.revision() - int(book.store.local("last_backup_reached") or 0))


def daily_backup(book: Book) -> list[Note]:
    """Before issuing. It never stops the run: if it cannot be made, it gives a warning."""
    folder = copying.backups_folder(book.path)
    if any(folder.glob(f"{date.today()}-*-issue.db")):
        return []
    try:
        if not copying.has_room(book.path):
            return [note("warning.no_backup", folder=folder)]
        copying.write_backup(book.store, copying.kept_path(book.path, "issue"))
    except OSError:
        return [note("warning.no_backup", folder=folder)]
    except Refused as refused:
        if refused.faults[0].code == "BOOK_DAMAGED":
            raise
        return [note("warning.no_backup", folder=folder)]
    copying.thin(book.path, "issue")
    return []


class Restored(NamedTuple):
    # Where the book that it replaced now is.
    kept: Path | None
    # Whether it is a new machine, which must be confirmed before it issues.
    new_machine: bool


@local_action
def restore(book_path: Path, backup: Path | str) -> Restored:
    """Verify the backup, keep what it replaces, and put it in the book's place."""
    backup = Path(backup)
    if not backup.is_file():
        raise refusal("fault.no_backup", path=backup)
    if book_path.exists() and backup.samefile(book_path):
        raise refusal("fault.file_exists", path=book_path)
    source = store_at(backup)
    try:
        schema.format_of(source)
        with _writing(book_path), copying.scratch_copy(source, book_path.absolute().parent) as copy:
            if not copying.damage_in(copy):
                schema.migrate(copy)
            if findings := findings_in(copy):
                raise Refused([Fault(one, file=str(backup)) for one in findings])
            copy.set_local("backup_at", "")
            kept = _set_aside(book_path)
            if book_path.exists():
                # Through SQLite, so that a program that has the book open sees it change.
                copying.copy_into(copy, book_path)
            else:
                copy.close()
                copy.path.replace(book_path)
    finally:
        source.close()
    with Book.open(book_path) as book:
        return Restored(kept, identity.known_writer(book.store) is None)


def _set_aside(path: Path) -> Path | None:
    """A sound book is copied and stays. Anything else is moved as it is."""
    if not path.exists():
        return None
    kept, store = copying.kept_path(path, "replaced"), store_at(path)
    try:
        schema.format_of(store)
        copying.write_backup(store, kept)
    except Refused as refused:
        if refused.faults[0].code not in ("BOOK_DAMAGED", "BOOK_NOT_A_BOOK"):
            raise
        store.close()
        for suffix in ("-journal", ""):
            if (part := path.with_name(path.name + suffix)).exists():
                shutil.move(part, kept.with_name(kept.name + suffix))
    finally:
        store.close()
    return kept
