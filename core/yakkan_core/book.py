"""Opening a book, and writing to it."""

import getpass
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta, timezone
from pathlib import Path
from typing import Self, TypeVar

from yakkan_core.messages import cause_of
from yakkan_core.refusal import Refused, refusal
from yakkan_core.storage.places import require_local
from yakkan_core.storage.upgrades import upgrade_progress
from yakkan_sqlite import atomic, copying, home, identity, journal, schema
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.journal import Issuer
from yakkan_sqlite.writing import OpenChange, Vet, open_change

T = TypeVar("T")
JAPAN = timezone(timedelta(hours=9))


def today() -> date:
    return datetime.now(JAPAN).date()


def data_folder() -> Path:
    return home.data_folder()


def clerk_file() -> Path:
    return data_folder() / "clerk.txt"


def _clerk() -> str:
    """`YAKKAN_USER`, or the name that was set on this laptop, or else the login."""
    name = os.environ.get("YAKKAN_USER")
    with suppress(OSError, ValueError):
        name = name or clerk_file().read_text(encoding="utf-8")
    with suppress(OSError, KeyError, ImportError):
        return name or getpass.getuser()
    return ""


def derive(store: Store) -> None:
    """Bring the tables that are worked out from the records up to date."""
    # Both are built on this module.
    from yakkan_core.accounting.posted import update_posted
    from yakkan_core.ledger.upkeep import update_debts

    update_debts(store)
    update_posted(store)


def store_at(path: Path, shown_as: Path | None = None, disposable: bool = False) -> Store:
    def troubled(trouble: str) -> Exception:
        return refusal(f"fault.book_{trouble}", path=shown_as or path)

    return Store(path, troubled, derive, disposable)


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Refuse, naming `path`, if the system will not write."""
    try:
        yield
    except OSError as error:
        raise refusal("fault.cannot_write", path=path, detail=cause_of(error)) from None


def _migrate(store: Store) -> None:
    """Upgrade in one transaction, and never without a backup of the book as it was."""
    begin = upgrade_progress.get()
    with store.writing():  # a read-only book is refused before anything is made
        pass
    begin(1, 3)
    with writing_to(copying.backups_folder(store.path)):
        copying.write_backup(store, copying.kept_path(store.path, "upgrade"))
    with store.writing():
        begin(2, 3)
        schema.migrate(store)
        begin(3, 3)  # the commit works out the derived tables
    copying.thin(store.path, "upgrade")


def _refuse_a_backup(path: Path) -> None:
    from yakkan_core.storage.sealing import backup_head  # the cipher is slow to import

    if backup_head(path):
        raise refusal("fault.book_not_a_book.backup", path=path) from None


class _DryRun(Exception):
    pass


Watcher = Callable[[OpenChange], AbstractContextManager[None]]
_WATCHER: ContextVar[Watcher] = ContextVar("watcher", default=lambda _: nullcontext())
_REASON: ContextVar[str | None] = ContextVar("reason", default=None)
_PERSON: ContextVar[str | None] = ContextVar("person", default=None)
_UNEXPLAINED: ContextVar[tuple[Store, Vet] | None] = ContextVar("unexplained", default=None)


@contextmanager
def _holding(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def watching_changes(watcher: Watcher) -> AbstractContextManager[None]:
    """Enter `watcher` within each change that the block makes, a dry run's too."""
    return _holding(_WATCHER, watcher)


def giving_reason(reason: str | None) -> AbstractContextManager[None]:
    """Keep the clerk's reason with each change that the block makes."""
    return _holding(_REASON, reason or _REASON.get())


def on_behalf_of(person: str | None) -> AbstractContextManager[None]:
    """Name the person for whom a program makes the block's changes, beside its own name."""
    return _holding(_PERSON, person)


def vetting_unexplained(store: Store, vet: Vet) -> AbstractContextManager[None]:
    """Show `vet` the edits of each change that the block makes to that book with no reason."""
    return _holding(_UNEXPLAINED, (store, vet))


@dataclass(frozen=True, slots=True)
class Book:
    """One retailer's records. Threads may share it."""

    store: Store
    # Whom it acts for, if not this laptop's clerk.
    actor: str = ""

    @classmethod
    def open(cls, path: Path | str, create: bool = False) -> "Book":
        path = Path(path)
        if create and not path.exists():
            with new_book(path):
                pass
        if not path.is_file():
            raise refusal("fault.no_book", path=path)
        store = store_at(path)
        try:
            if schema.format_of(store) < schema.FORMAT:
                _migrate(store)
        except Refused:
            store.close()
            _refuse_a_backup(path)
            raise
        return cls(store)

    @property
    def path(self) -> Path:
        return self.store.path

    @property
    def user(self) -> str:
        return self.actor or _clerk()

    def acting_as(self, user: str) -> "Book":
        return replace(self, actor=user)

    @contextmanager
    def change(self, action: str, detail: str = "", dry_run: bool = False) -> Iterator[OpenChange]:
        """Written whole or not at all. A dry run does all the work and then takes it back."""
        user = f"{person} ({self.user})" if (person := _PERSON.get()) else self.user
        with suppress(_DryRun), open_change(self.store, user, action, detail) as change:
            change.reason = _REASON.get() or change.reason
            if (vetting := _UNEXPLAINED.get()) and vetting[0] is self.store:
                change.vet = None if change.reason else vetting[1]
            with _WATCHER.get()(change):
                yield change
            if dry_run:
                raise _DryRun

    def standing_still(self) -> AbstractContextManager[object]:
        """Everything that is read within it is one state of the book. Writers wait meanwhile."""
        return self.store.reading()

    def revision(self) -> int:
        """Moves whenever anyone changes the book."""
        return journal.last_position(self.store)

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


@contextmanager
def new_book(path: Path, keep: bool = True, joining: str | None = None) -> Iterator[Book]:
    """A book that appears at `path` only if the work on it succeeds.

    With `joining`, it is an empty copy of the book that has that identity.
    """
    if keep:
        require_local(path)
    with ExitStack() as stack:
        with writing_to(path):
            if path.parent == data_folder():
                path.parent.mkdir(parents=True, exist_ok=True)
            draft = stack.enter_context(atomic.draft_of(path))
        book = stack.enter_context(Book(store_at(draft, path)))
        try:
            _start(book, joining)
            yield book
            if keep:
                if path.exists():
                    raise refusal("fault.book_appeared", path=path)
                identity.moved(book.store, path)
                book.close()
                with writing_to(path):
                    copying.put_book_in_place(draft, path)
        finally:
            if draft.exists():
                identity.forget(book.store)


def _start(book: Book, joining: str | None) -> None:
    schema.create_tables(book.store)
    book.store.set_local("book", joining or secrets.token_hex(16))
    with book.change("open the book") as change:
        issuer = {"writer": change.writer, "machine": identity.machine_name()}
        change.put(Issuer, [] if joining else [{"book": book.store.local("book"), **issuer}])


def opened_or_new(path: Path, keep: bool = True) -> AbstractContextManager[Book]:
    """Open the book, or make it if it is not there. A refusal leaves no empty book behind."""
    return Book.open(path) if path.exists() and path.stat().st_size else _over_nothing(path, keep)


@contextmanager
def _over_nothing(path: Path, keep: bool) -> Iterator[Book]:
    require_local(path)  # a dry run says so too
    if keep and path.is_file():
        path.unlink()  # an empty file, as a script's temporary name is
    with new_book(path, keep) as book:
        yield book
