"""Finding a table's header, and which of our columns each of its columns is."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from yakkan_core.entry.columns import Column, Origin, Row
from yakkan_core.entry.entering import Entry
from yakkan_core.entry.values import folded
from yakkan_core.files.tables import Table
from yakkan_core.messages import note
from yakkan_core.refusal import Fault, Refused


class Layout(NamedTuple):
    origin: Origin
    # Each of our columns with its place in a row.
    columns: list[tuple[int, Column]]
    # The rows under the header, each as wide as it, without the empty ones.
    rows: Iterator[tuple[int, list[str]]]

    def place_of(self, name: str) -> int | None:
        return next((at for at, column in self.columns if column.name == name), None)


def laid_out(
    entry: Entry,
    table: Table,
    column_named: Callable[[str], Column | None],
    required: Sequence[Column],
    warn_of_others: bool = True,
) -> Layout:
    rows = (row for row in table.rows if any(map(str.strip, row[1])))
    number, header = next(rows, (None, []))
    if not header:
        raise Refused([Fault(note("fault.empty_file"), file=table.name)])
    columns: list[tuple[int, Column]] = []
    headers: dict[str, str] = {}
    faults = []
    for at, cell in enumerate(header):
        column = column_named(folded(cell).strip().lower())
        if column is None:
            if cell.strip() and warn_of_others:
                warning = Fault(note("warning.ignored_column"), cell, table.name, number)
                entry.report.warnings.append(warning)
        elif column.field in headers:
            reason = note("fault.repeated_column", other=headers[column.field])
            faults.append(Fault(reason, cell, table.name, number))
        else:
            columns.append((at, column))
            headers[column.field] = cell.strip()
    found = ", ".join(cell for cell in header[:20] if cell.strip())
    faults += [
        Fault(note("fault.missing_column", found=found), column.name, table.name, number)
        for column in required
        if column.field not in headers and column.unless not in headers
    ]
    if faults:
        raise Refused(faults)
    origin = entry.origin(table.name, headers)
    return Layout(origin, columns, _squared(entry, origin, rows, len(header)))


def _squared(
    entry: Entry, origin: Origin, rows: Iterator[tuple[int, list[str]]], width: int
) -> Iterator[tuple[int, list[str]]]:
    for number, cells in rows:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        elif any(map(str.strip, cells[width:])):
            # An unquoted 1,234 shifts every cell after it.
            entry.fault(
                Row(origin, number, {}), "", "fault.long_row", cells=len(cells), width=width
            )
            continue
        yield number, cells
