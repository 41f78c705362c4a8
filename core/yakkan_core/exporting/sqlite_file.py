"""The export as a SQLite file that needs nothing of ours."""

import sqlite3
from contextlib import closing
from pathlib import Path

from yakkan_core.actions import Progress, local_action, no_progress
from yakkan_core.book import Book
from yakkan_core.exporting.contents import exported_tables
from yakkan_core.exporting.snapshot import Snapshot, snapshot_of
from yakkan_core.exporting.tables import Table
from yakkan_core.files.sheets import replacing
from yakkan_core.refusal import refusal
from yakkan_sqlite.shapes import plain


@local_action
def export_sqlite(
    book: Book, path: Path, bank_accounts: bool = False, progress: Progress = no_progress
) -> dict[str, int]:
    """Write the book as it stands at one moment, and give each table's number of rows."""
    tables, counts = exported_tables(bank_accounts), {}
    with replacing(path) as draft, snapshot_of(book) as snapshot:
        try:
            with closing(sqlite3.connect(draft, isolation_level=None)) as file:
                file.execute("PRAGMA journal_mode = OFF")  # a draft that fails is thrown away
                file.execute("BEGIN")
                for done, table in enumerate(tables, 1):
                    counts[table.name] = _write(file, table, snapshot)
                    progress(done, len(tables))
                file.execute("COMMIT")
        except sqlite3.OperationalError as error:
            raise refusal("fault.cannot_write", path=path, detail=error) from None
    return counts


def _write(file: sqlite3.Connection, table: Table, snapshot: Snapshot) -> int:
    columns = ", ".join(
        f'"{one.name}" {"INTEGER" if one.whole else "TEXT"}' for one in table.columns
    )
    key = ", ".join(f'"{name}"' for name in table.key)
    file.execute(f"CREATE TABLE {table.name} ({columns}, PRIMARY KEY ({key}))")
    written = file.executemany(
        f"INSERT INTO {table.name} VALUES ({', '.join('?' * len(table.columns))})",
        (tuple(map(plain, row)) for row in table.rows(snapshot)),
    ).rowcount
    for name in table.indexed:
        file.execute(f'CREATE INDEX {table.name}_by_{name} ON {table.name} ("{name}")')
    return written
