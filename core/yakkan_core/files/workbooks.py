"""Excel's files: one sheet, with its cells as the text that they stand for."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from yakkan_core.actions import Progress
from yakkan_core.entry.spellings import folded
from yakkan_core.files import limits
from yakkan_core.files.limits import check_size, unreadable
from yakkan_core.files.tables import NumberCell, Sheet, Table
from yakkan_core.refusal import Refused

_CELL = re.compile(rb'[<:]c\s[^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^<>]*(?<!/)>')
# An error, or a formula that was never worked out. The library gives a blank for both.
_NO_VALUE = re.compile(
    rb'<c\s(?=[^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})")'
    rb'(?:[^<>]*\bt="e"|(?![^<>]*\bt="str")[^<>]*><f[^<>]*>(?:[^<>]*</f>)?(?:<v ?/>|<v></v>)?</c>)'
)


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def _text(cell: object) -> str:
    if isinstance(cell, str | bool):
        return str(cell)
    if isinstance(cell, int | float):
        # Excel keeps 15 digits: what lies beyond is noise, or was lost.
        return NumberCell(f"{cell:.1E}" if abs(cell) >= 1e15 else f"{Decimal(f'{cell:.15g}'):f}")
    if isinstance(cell, datetime):
        return f"{cell + timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}"
    if isinstance(cell, time):
        return _clock(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, timedelta):
        return _clock(cell.total_seconds())
    return cell.isoformat() if isinstance(cell, date) else str(cell)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (Refused, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise unreadable(name, "fault.bad_workbook", detail=error) from None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    ours = next(one for one in sheets if one.get("name") == sheet)
    link = next(value for key, value in ours.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _survey(path: Path, name: str, sheet: str) -> dict[int, list[int]]:
    """By row, the cells without a value. One stray cell far out would fill the memory."""
    height = width = 0
    broken: dict[int, list[int]] = {}
    with zipfile.ZipFile(path) as archive, archive.open(_part_of(archive, sheet)) as part:
        tail = b""
        while chunk := part.read(1 << 20):
            text, tail = tail + chunk, chunk[-10_000:]
            if cells := _CELL.findall(text):
                columns, rows = map(set, zip(*cells, strict=True))
                width = max(width, *map(_column_number, columns))
                height = max(height, *map(int, rows))
            if height * width > limits.SHEET_CELLS:
                raise unreadable(name, "fault.too_large.sheet", most=f"{limits.SHEET_CELLS:,}")
            if b"<f" in text or b't="e"' in text:
                for letters, row in _NO_VALUE.findall(text):
                    broken.setdefault(int(row), []).append(_column_number(letters) - 1)
    return broken


def _sheets(path: Path, name: str, wanted: str, progress: Progress) -> Iterator["_SheetRows"]:
    """The named sheet, or each visible one that holds anything."""
    check_size(name, path.stat().st_size, limits.WORKBOOK_BYTES)
    with _refusing_damage(name), path.open("rb") as file:
        if zipped := file.read(2) == b"PK":
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
            check_size(name, size, limits.WORKBOOK_BYTES)
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
    named = [one for one in workbook.sheet_names if folded(one).strip() == folded(wanted).strip()]
    if wanted and not named:
        raise unreadable(name, "fault.which_sheet", sheets=", ".join(workbook.sheet_names))
    shown = (
        one.name for one in workbook.sheets_metadata if one.visible == SheetVisibleEnum.Visible
    )
    for title in named if wanted else shown:
        with _refusing_damage(name):
            broken = _survey(path, name, title) if zipped else {}
            sheet = workbook.get_sheet_by_name(title)
        if sheet.start:
            yield _SheetRows(name, title, sheet, broken, progress)


def chosen_sheet(path: Path, name: str, wanted: Sheet, progress: Progress) -> Table:
    """Unless it is named, the only sheet, or the only one that passes the test."""
    sheets = list(_sheets(path, name, "" if callable(wanted) else wanted, progress))
    if not sheets:
        raise unreadable(name, "fault.empty_file")
    fitting = list(filter(wanted, sheets)) if callable(wanted) and len(sheets) > 1 else sheets
    if len(fitting) != 1:
        raise unreadable(name, "fault.which_sheet", sheets=", ".join(one.title for one in sheets))
    others = [one.title for one in sheets if one not in fitting]
    return Table(name, fitting[0], form=f"Excel, {fitting[0].title}", passed_over=others)


@dataclass(eq=False)
class _SheetRows:
    _name: str
    title: str
    _sheet: CalamineSheet
    _broken: dict[int, list[int]]
    _progress: Progress

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        if self._sheet.start is None or self._sheet.end is None:
            return
        margin = [""] * self._sheet.start[1]
        rows = enumerate(self._sheet.iter_rows(), 1)
        while True:
            with _refusing_damage(self._name):
                number, stored = next(rows, (0, []))
                cells = [*margin, *map(_text, stored)]
            if not number:
                return
            for at in self._broken.get(number, ()):
                cells += [""] * (at + 1 - len(cells))
                cells[at] = "#VALUE!"
            if number % 1000 == 0:
                self._progress(number, self._sheet.end[0] + 1)
            yield number, cells
