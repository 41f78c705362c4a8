"""Backing a book up, and bringing a backup back."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from yakkan_core.actions import local_action
from yakkan_core.book import Book, store_at, today
from yakkan_core.keeping.checking import findings_in
from yakkan_core.messages import Note, note
from yakkan_core.refusal import Fault, Refused, refusal
from yakkan_core.tokens import carry_tokens, revoke_all
from yakkan_sqlite import copying, identity, journal, schema
from yakkan_sqlite.store import Store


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
    # What the backup lacks, as far as the replaced book can tell.
    warnings: list[Note]


def _backup_store(path: Path) -> Store:
    """What is said of a bad book would send the reader to a backup, or to --db."""

    def troubled(trouble: str) -> Refused:
        key = "bad_backup" if trouble in ("damaged", "not_a_book") else f"book_{trouble}"
        return refusal(f"fault.{key}", path=path)

    return Store(path, troubled)


@local_action
def restore(book_path: Path, backup: Path | str) -> Restored:
    """Verify the backup, keep what it replaces, and put it in the book's place."""
    backup = Path(backup)
    if not backup.is_file():
        raise refusal("fault.no_backup", path=backup)
    if book_path.exists() and backup.samefile(book_path):
        raise refusal("fault.file_exists", path=book_path)
    with closing(_backup_store(backup)) as source:
        schema.format_of(source)
        with _writing(book_path), copying.scratch_copy(source, book_path.absolute().parent) as copy:
            if not copying.damage_in(copy):
                schema.migrate(copy)
            if findings := findings_in(copy):
                raise Refused([Fault(one, file=str(backup)) for one in findings])
            copy.set_local("backup_at", "")
            kept = _set_aside(book_path)
            warnings = _take_over_from(book_path, copy)
            if book_path.exists():
                # Through SQLite, so that a program that has the book open sees it change.
                copying.copy_into(copy, book_path)
            else:
                copy.close()
                copy.path.replace(book_path)
    with Book.open(book_path) as book:
        return Restored(kept, identity.known_writer(book.store) is None, warnings)


def _take_over_from(path: Path, backup: Store) -> list[Note]:
    """Give the backup the tokens of the book at `path`, and tell what it lacks of that book."""
    warnings = []
    if path.exists():
        with closing(store_at(path)) as replaced:
            if replaced.local("book") != backup.local("book"):
                warnings.append(note("warning.restored.other_book"))
            elif schema.format_of(replaced) == schema.FORMAT:
                carry_tokens(replaced, backup)
                return list(_lacking(replaced, backup))
    # Nothing can tell which of them were revoked since.
    if names := revoke_all(backup):
        warnings.append(note("warning.restored.tokens", names=", ".join(names)))
    return warnings


def _lacking(replaced: Store, backup: Store) -> Iterator[Note]:
    def lost(query: str) -> list[Any]:
        there = set(backup.sql(query))
        return [row for row in replaced.sql(query) if row not in there]

    if changes := lost("SELECT hash FROM change WHERE position NOT NULL"):
        yield note("warning.restored.changes", count=len(changes))
    if issued := lost("SELECT number, id FROM invoice WHERE series NOT NULL ORDER BY number"):
        span = {"first": issued[0].number, "last": issued[-1].number}
        yield note("warning.restored.invoices", count=len(issued), **span)


def _set_aside(path: Path) -> Path | None:
    """A sound book is copied and stays. Anything else is moved as it is."""
    if not path.exists():
        return None
    kept, store = copying.kept_path(path, "replaced"), store_at(path)
    try:
        schema.format_of(store)
        reached = journal.last_position(store)
        copying.write_backup(store, kept)
        if journal.last_position(store) != reached:  # it would be in neither book
            kept.unlink()
            raise refusal("fault.book_busy.restoring", path=path)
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
