"""Importing files of one kind: all of them or nothing."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path

from yakkan_core.actions import Progress, action, local_action, no_progress
from yakkan_core.book import Book
from yakkan_core.entry.entering import Entry, Report, batches, entering
from yakkan_core.entry.kinds import KINDS, kind_named
from yakkan_core.files.layout import laid_out
from yakkan_core.files.tables import Table, read_text, tables_in
from yakkan_core.pricing.terms import enter_terms, terms_text

IMPORT_KINDS = (*KINDS, "terms")


@local_action
def import_files(
    book: Book,
    kind: str,
    paths: Sequence[Path | str],
    replace: bool = False,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Report:
    files = [Path(path) for path in paths]
    if kind == "terms":
        return enter_terms(book, {str(file): read_text(file) for file in files}, replace, dry_run)
    imported = kind_named(kind)
    detail = ", ".join(file.name for file in files)
    with entering(book, imported, f"import {kind}", detail, replace, dry_run) as entry:
        tables = _tables(entry, files, progress)
        if imported.take_tables:
            imported.take_tables(entry, tables)
        else:
            for table in tables:
                with entry.noting_refusals():
                    _take(entry, table)
    return entry.report


def _tables(entry: Entry, files: list[Path], progress: Progress) -> Iterator[Table]:
    for file in files:
        with entry.noting_refusals():
            yield from tables_in(file, progress)


def _take(entry: Entry, table: Table) -> None:
    kind = entry.kind
    assert kind.take is not None
    layout = laid_out(entry, table, kind.column, [one for one in kind.columns if one.required])
    for batch in batches(layout.rows):
        rows = [
            entry.parsed(
                layout.origin,
                number,
                [(column, cells[at]) for at, column in layout.columns],
                clears=False,
            )
            for number, cells in batch
        ]
        kind.take(entry, rows)


@action
def template(kind: str) -> str:
    """An empty file of that kind, with one example row."""
    if kind == "terms":
        return terms_text(None, "example-lighting")
    columns = [column for column in kind_named(kind).columns if column.listed]
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n")
    writer.writerows([[one.name for one in columns], [one.example for one in columns]])
    return sheet.getvalue()
