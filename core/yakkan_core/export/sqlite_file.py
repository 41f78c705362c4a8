"""The export as a SQLite file that needs nothing of ours. The other forms are read from one."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from yakkan_core.actions import Progress, local_action, no_progress
from yakkan_core.billing.batches import collector_paused
from yakkan_core.book import Book
from yakkan_core.export.contents import exported_tables
from yakkan_core.export.queries import UNGUARDED, Queried, digits
from yakkan_core.export.selection import WHOLE_BOOK, Selection
from yakkan_core.export.snapshot import Snapshot, Taking, from_snapshot
from yakkan_core.export.tables import Sort, Table, View
from yakkan_core.export.views import VIEWS
from yakkan_core.intake.entry import batches
from yakkan_core.output.sheets import replacing
from yakkan_core.refusal import refusal
from yakkan_sqlite.shapes import Plain

_ROWS_A_STATEMENT = 50
_PARENTS = {"customer": "customers", "holder": "customers", "contract": "contracts"}
# A column's type is what turns a decimal's digits into a number. With NUMERIC, 1254.00 / 30 is 41.
_NUMBERS: dict[Sort, str] = {"integer": "INTEGER", "decimal": "REAL"}
# The other forms are read from a file that keeps the digits.
_EXACT: dict[Sort, str] = {"integer": "INTEGER"}
_READERS: dict[Sort, Callable[[str], object]] = {
    "decimal": Decimal,
    "date": date.fromisoformat,
    "time": lambda text: datetime.fromisoformat(text).replace(tzinfo=None),
}


@local_action
def export_sqlite(
    book: Book,
    path: Path,
    bank_accounts: bool = False,
    progress: Progress = no_progress,
    selection: Selection = WHOLE_BOOK,
) -> dict[str, int]:
    """Write the book as it stands at one moment, and give each table's number of rows."""

    def write(taking: Taking) -> dict[str, int]:
        with replacing(path) as draft, taking as snapshot:
            tables = exported_tables(snapshot, bank_accounts)
            with _filled(draft, path, tables, _NUMBERS, snapshot, progress) as (_, counts):
                return counts

    return from_snapshot(book, selection, path, write)


@contextmanager
def _filled(
    draft: Path,
    shown_as: Path,
    tables: list[Table],
    types: Mapping[Sort, str],
    snapshot: Snapshot,
    progress: Progress,
) -> Iterator[tuple[sqlite3.Connection, dict[str, int]]]:
    try:
        with closing(sqlite3.connect(draft, isolation_level=None)) as file:
            file.execute("PRAGMA page_size = 16384")  # long rows fill it quicker than the default
            file.executescript(UNGUARDED.format("main"))
            counts = {}
            with ExitStack() as meanwhile:
                for ahead in filter(None, (table.ahead for table in tables)):
                    meanwhile.enter_context(ahead(snapshot))
                for done, table in enumerate(tables, 1):
                    with collector_paused():
                        if table.ahead:
                            meanwhile.close()
                        counts[table.name] = _write(file, draft, table, types, snapshot)
                    progress(done, len(tables))
            for view in VIEWS:
                names = ", ".join(one.name for one in view.columns)
                file.execute(f"CREATE VIEW {view.name} ({names}) AS {view.query}")
            yield file, counts
    except sqlite3.OperationalError as error:
        raise refusal("fault.cannot_write", path=shown_as, detail=error) from None


def _write(
    file: sqlite3.Connection,
    path: Path,
    table: Table,
    types: Mapping[Sort, str],
    snapshot: Snapshot,
) -> int:
    parts = [f'"{name}" {types.get(sort, "TEXT")}' for name, sort in table.columns]
    parts.append("PRIMARY KEY ({})".format(", ".join(f'"{name}"' for name in table.key)))
    parts += [
        f"FOREIGN KEY ({name}) REFERENCES {_PARENTS[name]}"
        for name, _ in table.columns
        # A plan's price has a blank contract, and an open item may be an applicant's.
        if name in _PARENTS and table.name not in (_PARENTS[name], "prices", "open_items")
    ]
    file.execute(f"CREATE TABLE {table.name} ({', '.join(parts)})")
    if isinstance(table.source, Queried) and not table.is_narrowed(snapshot.selection):
        names = [None if name in table.blank else name for name, _ in table.columns]
        written = table.source.copy(snapshot, path, table.name, names)
    else:
        written = _insert(file, table, table.rows(snapshot))
    for name in table.indexed:
        file.execute(f'CREATE INDEX {table.name}_by_{name} ON {table.name} ("{name}")')
    return written


def _insert(file: sqlite3.Connection, table: Table, rows: Iterator[Sequence[Plain]]) -> int:
    marks, written = f"({', '.join('?' * len(table.columns))})", 0
    file.execute("BEGIN")
    for some in batches(rows, _ROWS_A_STATEMENT):
        insert = f"INSERT INTO {table.name} VALUES {', '.join([marks] * len(some))}"
        written += file.execute(insert, list(chain.from_iterable(some))).rowcount
    file.execute("COMMIT")
    return written


class Sheet(NamedTuple):
    name: str
    header: list[str]
    # Text, integers, decimals and None, and for a workbook dates and times.
    rows: Iterator[list[Any]]


def _shown(places: int, number: str) -> Decimal:
    return Decimal(digits(number, places))


def _sheet(file: sqlite3.Connection, table: Table | View, as_entered: bool) -> Sheet:
    readers = {sort: read for sort, read in _READERS.items() if sort == "decimal" or not as_entered}
    places = dict(table.places) if isinstance(table, Table) else {}
    typed = [
        (at, partial(_shown, places[name]) if name in places else readers[sort])
        for at, (name, sort) in enumerate(table.columns)
        if sort in readers
    ]

    def rows() -> Iterator[list[Any]]:
        for row in file.execute(f"SELECT * FROM {table.name}"):
            cells = list(row)
            for at, read in typed:
                if cells[at]:
                    cells[at] = read(cells[at])
            yield cells

    return Sheet(table.name, [one.name for one in table.columns], rows())


@contextmanager
def as_sheets(
    snapshot: Snapshot,
    bank_accounts: bool,
    progress: Progress,
    target: Path,
    as_entered: bool = False,
) -> Iterator[tuple[list[Sheet], dict[str, int]]]:
    """The views and then the tables, with each table's number of rows."""
    tables = exported_tables(snapshot, bank_accounts, as_entered)
    draft = snapshot.folder / "tables.db"
    every: list[Table | View] = [*VIEWS, *tables]
    with _filled(draft, target, tables, _EXACT, snapshot, progress) as (file, counts):
        yield [_sheet(file, one, as_entered) for one in every], counts
