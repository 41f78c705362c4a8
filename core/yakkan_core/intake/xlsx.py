"""Excel's zipped format. calamine reads the values, after a survey for what it would miss."""

import re
import zipfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from yakkan_core.intake import limits
from yakkan_core.intake.cells import Merge, Rows, cell_text
from yakkan_core.intake.limits import check_size, unreadable
from yakkan_core.parsing.values import EXCEL_ERRORS

_CHUNK = 1 << 16
_ROW_END = b"</row>"
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})([0-9]+)"[^>/]*><[vif]').findall
_WORKED_OUT = re.compile(rb"<f(?: [^>]*/>|[^<]*</f>)<v>[^<]").findall


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters.upper())))


def _place(reference: str) -> tuple[int, int]:
    """The row and the column of a cell such as B7, each from 1."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column_number(letters[:4])


def _part_of(archive: zipfile.ZipFile, title: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    ours = next(sheet for sheet in sheets if sheet.get("name") == title)
    link = next(value for key, value in ours.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


class _Survey:
    """A sheet's extent, its merges, and its errors, for which calamine gives blanks."""

    def __init__(self, part: IO[bytes]) -> None:
        self.height = self.width = self.filled = 0
        self.merges: list[Merge] = []
        # By row and place: an error, or a formula that was never worked out.
        self.errors: dict[int, dict[int, str]] = {}
        self._row = self._column = 0
        self._type: str | None = None
        self._is_counted = False
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        pending, is_between_rows = b"", False
        while chunk := part.read(_CHUNK):
            rows, end, pending = (pending + chunk).rpartition(_ROW_END)
            if not end:
                rows, pending = pending, b""
            if not (is_between_rows and end and self._skims(rows)):
                self._parser.Parse(rows + end)
            is_between_rows = bool(end)
        self._parser.Parse(pending, True)

    def _skims(self, rows: bytes) -> bool:
        """Count whole rows that hold only plain values, several times faster than parsing them."""
        if any(mark in rows for mark in (b'"e"', b"'e'", b":c", b"</sheetData")):
            return False
        cells = _FILLED(rows)
        if not cells or len(cells) != rows.count(b"</c"):
            return False
        if b"<f" in rows and rows.count(b"<f") != len(_WORKED_OUT(rows)):
            return False
        letters, numbers = map(set, zip(*cells, strict=True))
        self._row = max(map(int, numbers))
        self.filled += len(cells)
        self.height = max(self.height, self._row)
        self.width = max(self.width, *(_column_number(column.decode()) for column in letters))
        return True

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            # A cell or a row that does not state its place follows the one before it.
            stated = attributes.get("r")
            self._row, self._column = _place(stated) if stated else (self._row, self._column + 1)
            self._type, self._is_counted = attributes.get("t"), False
            if self._type == "e":
                self._mark_error()
        elif tag in ("v", "is", "f"):
            self._count()
            if tag == "f" and self._type not in ("str", "inlineStr"):
                self._mark_error()
            elif tag == "v" and self._column - 1 in self.errors.get(self._row, ()):
                self._parser.CharacterDataHandler = self._take_value
                self._parser.EndElementHandler = self._end_value
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].replace("$", "").partition(":")
            top, column = _place(first)
            self.merges.append(Merge(top, _place(last or first)[0], column - 1))
        elif tag == "extLst":  # its rules hold formulas that belong to no cell
            self._type, self._is_counted = "str", True

    def _count(self) -> None:
        if not self._is_counted:
            self._is_counted = True
            self.filled += 1
            self.height, self.width = max(self.height, self._row), max(self.width, self._column)

    def _mark_error(self) -> None:
        self._count()
        self.errors.setdefault(self._row, {})[self._column - 1] = "#VALUE!"

    def _take_value(self, value: str) -> None:
        errors = self.errors[self._row]
        if self._type != "e":
            errors.pop(self._column - 1, None)
        elif value in EXCEL_ERRORS:
            errors[self._column - 1] = value

    def _end_value(self, tag: str) -> None:
        self._parser.CharacterDataHandler = self._parser.EndElementHandler = None


def _rows(sheet: CalamineSheet, survey: _Survey) -> Rows:
    stored_rows = sheet.iter_rows() if sheet.start else iter(())
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    for number in range(1, survey.height + 1):
        stored, errors = next(stored_rows, []), survey.errors.get(number)
        if errors or stored.count("") < len(stored):
            cells = [*margin, *map(cell_text, stored)]
            for at, error in errors.items() if errors else ():
                cells += [""] * (at + 1 - len(cells))
                cells[at] = error
            yield number, cells


class XlsxWorkbook:
    def __init__(self, path: Path, name: str) -> None:
        self._path, self._name = path, name
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            check_size(name, size, limits.WORKBOOK_BYTES)
            if "xl/workbook.xml" not in archive.namelist():
                raise unreadable(name, "fault.bad_workbook.format")
        with path.open("rb") as file:
            self._workbook = CalamineWorkbook.from_filelike(file)
        self.titles = self._workbook.sheet_names
        self._blanks = 0

    def is_visible(self, title: str) -> bool:
        sheet = self._workbook.sheets_metadata[self.titles.index(title)]
        return sheet.visible == SheetVisibleEnum.Visible

    def sheet(self, title: str) -> tuple[Callable[[], Rows], int, list[Merge]]:
        """Its rows that are not empty, the number of its last row, and its merges."""
        with zipfile.ZipFile(self._path) as archive, archive.open(_part_of(archive, title)) as part:
            survey = _Survey(part)
        # calamine holds every blank out to the farthest cell, and aborts if memory runs out.
        span = survey.height * survey.width
        self._blanks += max(span - survey.filled, 0)
        if span > limits.SHEET_CELLS or self._blanks > limits.BLANK_CELLS:
            extent = {"rows": f"{survey.height:,}", "columns": f"{survey.width:,}"}
            raise unreadable(self._name, "fault.too_large.sheet", sheet=title, **extent)
        sheet = self._workbook.get_sheet_by_name(title, load_merged_cells=False)
        return partial(_rows, sheet, survey), survey.height, survey.merges
