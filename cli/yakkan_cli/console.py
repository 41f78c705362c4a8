"""Results go to standard output; messages and progress go to standard error."""

import json
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from itertools import filterfalse, repeat
from operator import add
from typing import Any

from yakkan_cli.streams import plain_streams
from yakkan_core.actions import Progress, no_progress
from yakkan_core.messages import is_known, text
from yakkan_core.output.control_characters import spelled_out
from yakkan_core.refusal import Fault

# More than a terminal keeps. Held bills and warnings are always listed.
MOST_LISTED = 5000


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def warn(warnings: Iterable[Fault]) -> None:
    for warning in warnings:
        tell(text("cli.warning", message=warning.in_words()))


def _dumps(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=_as_text)


def _as_text(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def print_json(document: Mapping[str, object]) -> None:
    """A value that is an iterator is printed as a list while it is read, an entry a line."""
    write = sys.stdout.write
    write("{")
    for at, (name, value) in enumerate(document.items()):
        write((",\n " if at else "") + f"{_dumps(name)}: ")
        if isinstance(value, Iterator | list):
            write("[")
            for number, entry in enumerate(value):
                write(f"{',' if number else ''}\n  {_dumps(entry)}")
            write("]")
        else:
            write(_dumps(value))
    write("}\n")


def _cell(value: object) -> str:
    if value is None:
        return ""
    return f"{value:,}" if type(value) is int else _as_text(value)


def print_table(
    fields: Sequence[str], rows: Iterable[Sequence[object]], right: Collection[str] = ()
) -> None:
    """`fields` are keys of the catalogue's `field` section. Full-width text lines up."""
    from rich.cells import cell_len

    heads = [text(f"field.{name}") if is_known(f"field.{name}") else name for name in fields]
    columns = []
    for name, (head, *held) in zip(fields, zip(heads, *rows, strict=True), strict=True):
        cells = [head, *_cells(held)]
        surplus = _surplus_widths(cells, cell_len)
        width = max(map(add, map(len, cells), surplus))
        pad = str.rjust if name in right else str.ljust
        columns.append(map(pad, cells, map(width.__sub__, surplus)))
    print("\n".join(map(str.rstrip, map("  ".join, zip(*columns, strict=True)))))


def _cells(column: list[Any]) -> Iterable[str]:
    """A column of days or of yen repeats itself, so each value is worded once."""
    types = set(map(type, column))
    if types == {str}:
        return column
    if types in ({int}, {date}):
        return map({value: _cell(value) for value in set(column)}.__getitem__, column)
    return map(_cell, column)


def _surplus_widths(cells: list[str], cell_len: Callable[[str], int]) -> list[int]:
    """How much wider each cell is than it is long.

    Each character is measured once, unless one of no width may join others into an emoji.
    """
    wide = set(filterfalse(str.isascii, cells))
    sizes = {character: cell_len(character) for character in set("".join(wide))}
    if 0 in sizes.values():
        surplus = {cell: cell_len(cell) - len(cell) for cell in wide}
    else:
        surplus = {cell: sum(map(sizes.__getitem__, cell)) - len(cell) for cell in wide}
    return list(map(surplus.get, cells, repeat(0)))


def print_rows(
    name: str,
    fields: Sequence[str],
    rows: Iterable[Sequence[object]],
    as_json: bool = False,
    as_csv: bool = False,
    right: Collection[str] = (),
) -> None:
    """One list, as JSON under `name`, as CSV or as a table."""
    if as_json:
        print_json({name: (dict(zip(fields, row, strict=True)) for row in rows)})
    elif as_csv:
        from yakkan_core.output.sheets import csv_for_people

        sys.stdout.flush()
        sys.stdout.buffer.write(spelled_out(csv_for_people([fields, *rows]).decode()).encode())
    else:
        print_table(fields, rows, right)


@contextmanager
def progress_bar(key: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console

    # The bar draws with escape codes of its own, and takes over both streams meanwhile.
    console = Console(file=sys.__stderr__)
    with progress.Progress(console=console, transient=True) as bar, plain_streams():
        task = bar.add_task(text(key), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
