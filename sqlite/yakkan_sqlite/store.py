"""One SQLite file: its connections, transactions and queries."""

import json
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from functools import cache
from pathlib import Path
from types import NoneType
from typing import Any, TypeVar, cast
from weakref import WeakSet

from sqlalchemy import (
    ColumnElement,
    Connection,
    Dialect,
    Executable,
    QueuePool,
    Select,
    bindparam,
    create_engine,
    event,
    func,
    select,
)
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.util import LRUCache
from sqlmodel import SQLModel

from yakkan_sqlite import locks
from yakkan_sqlite.remembered import Remembered
from yakkan_sqlite.shapes import plain, shape_of

M = TypeVar("M", bound=SQLModel)
# Makes the exception for a trouble: `not_a_book`, `newer`, `damaged`, `read_only` and so on.
Troubled = Callable[[str], Exception]

_TROUBLES = {
    sqlite3.SQLITE_NOTADB: "not_a_book",
    sqlite3.SQLITE_CORRUPT: "damaged",
    sqlite3.SQLITE_READONLY: "read_only",
    sqlite3.SQLITE_FULL: "disk_full",
    sqlite3.SQLITE_BUSY: "busy",
    sqlite3.SQLITE_CANTOPEN: "cannot_open",
    sqlite3.SQLITE_IOERR: "cannot_open",
}
# SQLite sorts a list before it looks at the table, which many books have no rows in.
_LONG_LIST = 200
_stores: "WeakSet[Store]" = WeakSet()
_stores_lock = threading.Lock()
# Without an adapter the driver hunts for one at every NULL, which doubles the time of an insert.
sqlite3.register_adapter(NoneType, dict[None, None]().get)


as_json = json.JSONEncoder(
    ensure_ascii=False, check_circular=False, separators=(",", ":"), default=plain
).encode


def among(column: Any, values: Iterable[object]) -> ColumnElement[bool]:
    """`IN`, for a list of any length."""
    return _among_json(column, as_json(list(values)))


def _among_json(column: Any, values: object) -> ColumnElement[bool]:
    listed = func.json_each(values).table_valued("value")
    return cast(ColumnElement[bool], column.in_(select(listed.c.value)))


@cache
def _matching(model: type[SQLModel], name: str, listed: bool) -> ColumnElement[bool]:
    """That a column has the value of the parameter of its name, or one of those in it."""
    column = shape_of(model).table.c[name]
    return _among_json(column, bindparam(name)) if listed else column == bindparam(name)


@cache
def _prepared(
    model: type[SQLModel], names: tuple[str, ...], lists: tuple[str, ...], counting: bool
) -> Executable:
    """Building a statement takes ten times as long as running it."""
    table = shape_of(model).table
    conditions = (_matching(model, name, name in lists) for name in names)
    if counting:
        return select(func.count()).select_from(table).where(*conditions)
    return select(table).where(*conditions).order_by(*table.primary_key)


def _lists_in(equal: dict[str, object]) -> dict[str, str]:
    return {name: as_json(list(of)) for name, of in equal.items() if isinstance(of, list | set)}


class _Compiled(LRUCache[Any, Any]):
    """Compiled statements, for every store of the process.

    SQLAlchemy puts the engine's own dialect in each key. Ours are all alike.
    """

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(self._shared(key), default)

    def __setitem__(self, key: Any, compiled: Any) -> None:
        super().__setitem__(self._shared(key), compiled)

    @staticmethod
    def _shared(key: tuple[object, ...]) -> tuple[object, ...]:
        return tuple(part for part in key if not isinstance(part, Dialect))


_COMPILED = _Compiled(1000)


def _driver_of(connection: Connection) -> sqlite3.Connection:
    return cast(sqlite3.Connection, connection.connection.dbapi_connection)


class Store:
    """Each thread has its own transaction. Rows come back as read-only tuples with the
    model's attribute names, because building models is far slower."""

    read_only = False

    def __init__(
        self,
        path: Path,
        troubled: Troubled,
        derive: Callable[["Store"], None] | None = None,
        disposable: bool = False,
    ) -> None:
        self.path = path
        # A copy that is thrown away never waits for the disk.
        self._disposable = disposable
        self.troubled = troubled
        # Brings the tables that are worked out from the records up to date.
        self._derive = derive
        self.engine = create_engine(
            "sqlite://",
            creator=self._connect,
            poolclass=QueuePool,
            max_overflow=-1,
            # A lone thread then keeps its connection, and with it its temporary tables.
            pool_use_lifo=True,
            # The driver would commit DDL on its own, so transactions are begun here.
            isolation_level="AUTOCOMMIT",
            execution_options={"compiled_cache": _COMPILED},
        )
        event.listen(self.engine, "handle_error", self._name_the_trouble)
        self._thread = threading.local()
        with _stores_lock:
            _stores.add(self)

    def _connect(self) -> sqlite3.Connection:
        # An administrator could write to a file that is marked read-only, but must not.
        marked = self.path.exists() and not self.path.stat().st_mode & 0o222
        address = (
            f"{self.path.absolute().as_uri()}?mode={'ro' if marked or self.read_only else 'rw'}"
        )
        if not address.startswith("file:///"):  # a Windows share: SQLite takes no host name
            address = address.replace("file://", "file:////", 1)
        driver = sqlite3.connect(
            address,
            timeout=0,
            uri=True,
            check_same_thread=False,
            factory=locks.PatientConnection,
            # One action runs more distinct statements than the 128 that are kept by default.
            cached_statements=1000,
        )
        try:
            # Takes effect only in a new book. A run of half-hours is then read in one piece.
            driver.execute("PRAGMA page_size = 32768")
            # With a rollback journal, FULL can lose the last commit in a power cut.
            driver.execute(f"PRAGMA synchronous = {'OFF' if self._disposable else 'EXTRA'}")
            driver.execute("PRAGMA cache_size = -32000")
        except BaseException:
            driver.close()  # Windows could not set a damaged book aside while it is open
            raise
        return driver

    def _name_the_trouble(self, context: ExceptionContext) -> None:
        context.is_disconnect = False  # after Ctrl-C the connection is sound, and must roll back
        if trouble := self.trouble_of(context.original_exception):
            raise trouble from context.original_exception

    def trouble_of(self, error: BaseException) -> Exception | None:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        return self.troubled(_TROUBLES[code]) if code in _TROUBLES else None

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        if (current := getattr(self._thread, "connection", None)) is not None:
            # A reader that turned writer could deadlock with another writer.
            assert self._thread.begin in (begin, "BEGIN IMMEDIATE")
            yield current
            return
        with self.engine.connect() as connection, locks.holding():
            try:
                connection.begin()  # or Alembic would begin and commit on its own
                self._execute(connection, begin)
                self._thread.connection, self._thread.begin = connection, begin
                self._thread.changed = False
                yield connection
                self.catch_up()
                self._commit(connection)
            finally:
                self._thread.connection, self._thread.behind = None, False
                connection.rollback()

    def _commit(self, connection: Connection) -> None:
        if self._thread.changed:
            with locks.saving(self.path, lambda: not self.in_transaction()):
                self._execute(connection, "COMMIT")
        else:
            self._execute(connection, "COMMIT")

    def count_as_change(self) -> None:
        """Say that this transaction writes more than what can be worked out again."""
        self._thread.changed = True

    def fall_behind(self) -> None:
        """Say that this transaction has outdated the derived tables."""
        self._thread.behind = True

    def catch_up(self) -> None:
        """Bring the derived tables up to date. A commit does it, and a reader within a change."""
        if self._derive and getattr(self._thread, "behind", False):
            self._derive(self)

    def reading(self) -> AbstractContextManager[Connection]:
        """A context in which every query sees the same book."""
        current = getattr(self._thread, "connection", None)
        return self._transaction("BEGIN") if current is None else nullcontext(current)

    @contextmanager
    def reading_committed(self) -> Iterator[Connection]:
        """For copying, which would wait for ever on a connection that is writing."""
        if self.in_transaction() and self._thread.begin == "BEGIN IMMEDIATE":
            with self.engine.connect() as beside:
                yield beside
        else:
            with self.reading() as connection:
                yield connection

    def writing(self) -> AbstractContextManager[Connection]:
        """A context that is written whole or not at all. Other writers wait their turn."""
        return self._transaction("BEGIN IMMEDIATE")

    def in_transaction(self) -> bool:
        current = getattr(self._thread, "connection", None)
        return current is not None and _driver_of(current).in_transaction

    def run(self, statement: Executable) -> Sequence[Any]:
        with self.reading() as connection:
            result = connection.execute(statement)
            return result.all() if result.returns_rows else []

    def sql(self, text: str, *parameters: object) -> Sequence[Any]:
        """Plain SQL. Dates and decimals go in and come out as text."""
        values = tuple(one if isinstance(one, bytes) else plain(one) for one in parameters)
        with self.reading() as connection:
            return self._execute(connection, text, values)

    def _execute(
        self, connection: Connection, text: str, values: Sequence[object] = ()
    ) -> list[Any]:
        """Run a statement on the driver: SQLAlchemy's result costs more than a small query."""
        try:
            with closing(_driver_of(connection).cursor()) as cursor:
                return cursor.execute(text, values).fetchall()
        except sqlite3.Error as error:
            if trouble := self.trouble_of(error):
                raise trouble from error
            raise

    def sql_many(self, text: str, rows: list[tuple[Any, ...]]) -> None:
        if rows:
            with self.writing() as connection:
                connection.exec_driver_sql(text, rows)

    def find(
        self,
        model: type[M],
        *conditions: Any,
        order_by: Sequence[Any] = (),
        limit: int | None = None,
        offset: int | None = None,
        **equal: object,
    ) -> list[M]:
        """Rows in key order. A keyword's value may be a list or set of values."""
        shape = shape_of(model)
        for listed in equal.values():
            if isinstance(listed, list | set) and (
                not listed or (len(listed) >= _LONG_LIST and self._is_empty(model))
            ):
                return []
        if not (conditions or order_by or offset) and limit is None and None not in equal.values():
            known: Remembered | None = getattr(self._thread, "remembered", {}).get(model)
            if known is not None and tuple(equal) == shape.key:
                return known.find(*equal.values())
            return shape.read(self._run_prepared(model, equal, counting=False))
        query = select(shape.table).where(*conditions)
        query = query.order_by(*order_by, *shape.table.primary_key).limit(limit).offset(offset)
        return shape.read(self._run_matching(model, query, equal))

    def _is_empty(self, model: type[SQLModel]) -> bool:
        return not self.sql(f'SELECT 1 FROM "{model.__tablename__}" LIMIT 1')

    @contextmanager
    def remembering(self, *models: type[SQLModel]) -> Iterator[None]:
        """A transaction in which a record of these tables is read once, when found by its key.

        Each table's key must be one column of text, and nothing within may write to them.
        """
        with self.reading():
            self._thread.remembered = {model: self._remembered(model) for model in models}
            try:
                yield
            finally:
                self._thread.remembered = {}

    def _remembered(self, model: type[SQLModel]) -> Remembered:
        shape = shape_of(model)
        (key,) = shape.key

        def read(keys: list[str]) -> list[Any]:
            return shape.read(self._run_prepared(model, {key: keys}, counting=False))

        return Remembered(key, read)

    def _run_prepared(
        self, model: type[SQLModel], equal: dict[str, object], counting: bool
    ) -> list[Any]:
        lists = _lists_in(equal)
        prepared = _prepared(model, tuple(equal), tuple(lists), counting)
        return self._stored_rows(prepared, equal | lists)

    def _run_matching(
        self, model: type[SQLModel], query: Select[Any], equal: dict[str, object]
    ) -> list[Any]:
        columns, lists = shape_of(model).table.columns, _lists_in(equal)
        conditions = (
            _matching(model, name, True) if name in lists else columns[name] == value
            for name, value in equal.items()
        )
        return self._stored_rows(query.where(*conditions), lists)

    def _stored_rows(self, query: Executable, values: Mapping[str, object]) -> list[Any]:
        """A query's rows as the driver gives them, without SQLAlchemy's work on each."""
        with self.reading() as connection, connection.execute(query, values) as result:
            try:
                return list(result.cursor.fetchall())
            except sqlite3.Error as error:
                raise self.trouble_of(error) or error from None

    def get(self, model: type[M], *key: object) -> M | None:
        equal: dict[str, Any] = dict(zip(shape_of(model).key, key, strict=True))
        return next(iter(self.find(model, **equal)), None)

    def count(self, model: type[SQLModel], *conditions: Any, **equal: object) -> int:
        if not conditions and None not in equal.values():
            return int(self._run_prepared(model, equal, counting=True)[0][0])
        query = select(func.count()).select_from(shape_of(model).table)
        return int(self._run_matching(model, query.where(*conditions), equal)[0][0])

    def local(self, name: str) -> str:
        found = self.sql("SELECT value FROM local WHERE name = ?", name)
        return str(found[0][0]) if found else ""

    def set_local(self, name: str, value: str) -> None:
        self.sql_many("INSERT OR REPLACE INTO local VALUES (?, ?)", [(name, value)])


def close_stores_at(path: Path) -> None:
    """Let go of a file throughout this process. Each store opens `path` anew when next used."""
    with _stores_lock:
        stores = list(_stores)
    for store in stores:
        if store.path.resolve() == path.resolve():
            store.close()
