"""Finding a table's header among its titles, and its rows among its totals."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import NamedTuple

from yakkan_core.entry.columns import Column, Origin, Row
from yakkan_core.entry.entering import Entry
from yakkan_core.entry.hints import Understood
from yakkan_core.entry.spellings import folded, gist, is_unit, listed, meanings
from yakkan_core.entry.values import Number, Unreadable, code
from yakkan_core.files.headers import REASON, Headers, Meaning, bracketed
from yakkan_core.files.tables import NumberCell, Table, unreadable
from yakkan_core.messages import Note, note
from yakkan_core.refusal import Fault, Refused

_Rows = Iterator[tuple[int, list[str]]]
_TITLE_ROWS = 50
_TITLE_UNIT = re.compile(r"(?:単位|units?)\s*[:=は]?\s*([^\s,()、。]+)|[(\[]([^()\[\]]+)[)\]]")
_MAY_BE_TOTAL = re.compile("計|[Tt][Oo][Tt][Aa][Ll]|[Ss][Uu][Mm]").search
_AMOUNT = re.compile(r"[-▲△¥\\]*([0-9][0-9,.]*\D{0,4})?")
# How a cell is kept from being taken for a number or a formula.
_GUARDED = re.compile(r"""="(.*)"|'('*(?:[-=+@＝＋－＠].*|[0-9][-0-9]*))""")


class Layout(NamedTuple):
    origin: Origin
    # Each of our columns with its place in a row.
    columns: list[tuple[int, Column]]
    # The rows under the header, each as wide as it, without the empty ones.
    rows: _Rows
    understood: Understood

    def place_of(self, name: str) -> int | None:
        return next((at for at, column in self.columns if column.name == name), None)

    def cells(self, row: list[str]) -> list[tuple[Column, str]]:
        return [(column, _unguarded(row[at])) for at, column in self.columns]


def _unguarded(cell: str) -> str:
    found = _GUARDED.fullmatch(cell) if cell[:1] in "='" else None
    return (found[1] or found[2] or "") if found else cell


def _lacking(required: Sequence[Column], fields: Collection[str]) -> list[Column]:
    return [one for one in required if one.field not in fields and one.unless not in fields]


def laid_out(
    entry: Entry,
    table: Table,
    column_named: Callable[[str], Column | None],
    required: Sequence[Column],
    warn_of_others: bool = True,
    enough: Callable[[Collection[str]], bool] = bool,
) -> Layout:
    """The header is the first row with the `required` fields and `enough`, or the likeliest."""
    if table.xml:
        raise unreadable(table.name, "fault.not_a_table", kind=entry.kind.name)
    headers, source = Headers(entry, column_named), iter(table.rows)
    filled = (row for row in source if any(map(str.strip, row[1])))
    site = entry.hints.contract and column_named("contract")
    seen: list[tuple[int, list[str], list[Meaning], set[str]]] = []
    for number, cells in islice(filled, _TITLE_ROWS):
        meant = headers.meanings(cells)
        fields = {column.field for one in meant for column in one.columns}
        seen.append((number, cells, meant, fields))
        if enough(fields) and not _lacking(required, fields | {"contract"} if site else fields):
            break
    else:
        if not seen:
            raise unreadable(table.name, "fault.empty_file")
        likeliest = max(seen, key=lambda one: len(one[3]))
        del seen[seen.index(likeliest) + 1 :]
    number, header, meant, _ = seen.pop()
    under = list(islice(filled, 1))
    if under and _is_units(under[0][1], meant):
        units = chain((_unit_in(cell) for cell in under.pop()[1]), [""] * len(meant))
        meant = [
            one._replace(unit=one.unit or unit) for one, unit in zip(meant, units, strict=False)
        ]
    sheet = _Sheet(entry, Understood(table.name, table.form, number, {}, []), header)
    sheet.name_columns(meant, _title_units([one[1] for one in seen]), warn_of_others)
    if site:
        sheet.add_contract(site)
    sheet.require(required)
    for number, cells, *_ in seen:
        sheet.doubt_title(number, cells, required)
    if table.passed_over:
        reason = note("warning.other_sheets", sheets=", ".join(table.passed_over))
        entry.report.warnings.append(Fault(reason, file=table.name))
    headers.remember(header)
    entry.report.files.append(sheet.understood)
    origin = entry.origin(table.name, sheet.headers)
    return Layout(origin, sheet.columns, sheet.rows(origin, chain(under, source)), sheet.understood)


def has_header(entry: Entry, rows: Iterable[tuple[int, list[str]]]) -> bool:
    """Whether a sheet may be of this kind, and not only notes."""
    headers = Headers(entry, entry.kind.column)
    filled = (cells for _, cells in rows if any(map(str.strip, cells)))
    known = ([one.columns for one in headers.meanings(cells)] for cells in filled)
    return any(sum(map(bool, columns)) > 1 for columns in islice(known, _TITLE_ROWS))


def _unit_in(cell: str) -> str:
    unit = folded(cell).strip().strip("()[]【】")
    return unit if is_unit(unit) else ""


def _is_units(cells: list[str], meant: list[Meaning]) -> bool:
    """Only dashes; or units and remarks, with a unit under some column of numbers."""
    words = [cell for cell in cells if gist(cell) not in ("", "単位", "unit", "units")]
    if not any(map(gist, cells)):
        return True
    return all(_unit_in(cell) or gist(cell) in listed("remarks") for cell in words) and any(
        _unit_in(cell) and one.columns and isinstance(one.columns[0].parse, Number)
        for cell, one in zip(cells, meant, strict=False)
    )


def _title_units(titles: list[list[str]]) -> list[str]:
    """Such as 単位：千円, which holds for each column that it fits."""
    text = " ".join(folded(cell).lower() for cells in titles for cell in cells)
    text = re.sub(r"[(\[](?=単位|unit)", " ", text).replace("]", ")")
    found = (one or other for one, other in _TITLE_UNIT.findall(text))
    return [unit for unit in found if is_unit(unit)]


def _is_total(cells: list[str]) -> bool:
    label, *others = (folded(cell).strip() for cell in cells if cell.strip())
    return gist(label) in listed("totals") and all(map(_AMOUNT.fullmatch, others))


def _cut_at_a_comma(cells: list[str]) -> bool:
    pairs = map(",".join, pairwise(cells))
    return any(re.fullmatch(r"\D?[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?\D*", one) for one in pairs)


class _Sheet:
    def __init__(self, entry: Entry, understood: Understood, header: list[str]) -> None:
        self._entry, self.understood, self._header = entry, understood, list(header)
        self._width = max(at for at, cell in enumerate(header, 1) if cell.strip())
        understood.header = header[: self._width]
        self.columns: list[tuple[int, Column]] = []
        self.headers: dict[str, str] = {}
        self._faults: list[Fault] = []
        self._contract_at: int | None = None

    def _at(self, header: str, reason: Note, row: int | None = None) -> Fault:
        return Fault(reason, header, self.understood.file, row or self.understood.header_row)

    def _warn(self, header: str, reason: Note, row: int | None = None) -> None:
        self._entry.report.warnings.append(self._at(header, reason, row))

    def name_columns(self, meant: list[Meaning], title_units: list[str], warn: bool) -> None:
        sure = {one.columns[0].field for one in meant if len(one.columns) == 1 and not one.doubtful}
        for at, (cell, meaning) in enumerate(zip(self._header, meant, strict=True)):
            cell, names = cell.strip(), [one.name for one in meaning.columns]
            unsure = meaning.doubtful or len(names) > 1
            if not names or (unsure and any(one.field in sure for one in meaning.columns)):
                if cell not in ("", REASON) and warn and not meaning.mapped:
                    self._warn(cell, note("warning.ignored_column"))
            elif unsure:
                maps = " | ".join(f'--map "{cell}={name}"' for name in names)
                self._faults.append(self._at(cell, note("fault.ambiguous.column", maps=maps)))
            elif other := self.headers.get(meaning.columns[0].field):
                self._faults.append(self._at(cell, note("fault.repeated_column", other=other)))
            else:
                self._name(at, cell, meaning, title_units)

    def _name(self, at: int, cell: str, meaning: Meaning, title_units: list[str]) -> None:
        (column,), unit = meaning.columns, meaning.unit
        if isinstance(parse := column.parse, Number):
            fitting = [one for one in dict.fromkeys(title_units) if parse.takes(one)]
            unit = unit or ", ".join(fitting)
            try:
                column = replace(column, parse=parse.given_in(unit))
            except Unreadable as wrong:
                self._faults.append(self._at(cell, wrong.reason))
        ours = f"{column.name} ({unit})" if unit else column.name
        self.columns.append((at, column))
        self.headers[column.field], self.understood.columns[cell] = cell, ours
        if meaning.mapped or unit not in ("", bracketed(cell)[1]):
            self.understood.header[at] = ours
        if not meaning.mapped and column.name in meanings(cell, "warned"):
            self._warn(cell, note("warning.end_is_first_day"))

    def add_contract(self, column: Column) -> None:
        """`--contract` stands in for that column, or must agree with it."""
        places = (at for at, one in self.columns if one.field == "contract")
        self._contract_at = next(places, self._width)
        if self._contract_at == self._width:
            self.columns.append((self._width, column))
            self.headers["contract"] = "--contract"
            self.understood.header.append(column.name)

    def require(self, required: Sequence[Column]) -> None:
        found = ", ".join(cell[:40] for cell in self._header[:20] if cell.strip())
        faults = self._faults or [
            self._at(column.name, note("fault.missing_column", found=found))
            for column in _lacking(required, self.headers)
        ]
        if faults:
            raise Refused(faults)

    def doubt_title(self, number: int, cells: list[str], required: Sequence[Column]) -> None:
        """Sorting a sheet can leave records above its header."""
        fields = {name for one in required for name in (one.field, one.unless)}
        needed = [(at, one) for at, one in self.columns if one.field in fields]
        with suppress(Unreadable, IndexError):
            for at, column in needed:
                column.parse(cells[at].strip() or "\0")
            if len(cells) >= self._width > 1:
                self._warn("", note("warning.above_header"), number)

    def rows(self, origin: Origin, source: _Rows) -> _Rows:
        entry, width, header = self._entry, self._width, self._header[: self._width]
        left_out = entry.hints.left_out.get(origin.file, {})
        words = {cell for cell in header if cell.strip()}
        codes = [at for at, one in self.columns if one.parse is code and at < width]
        codes = codes if self.understood.form.startswith("Excel") else []
        for number, cells in source:
            first = cells[0] if cells else ""
            if not first.strip() and not (first := next(filter(str.strip, cells), "")):
                continue
            if first in words and set(filter(str.strip, cells)) == words:
                if cells[:width] != header:
                    raise unreadable(origin.file, "fault.second_header", number)
                continue
            if _MAY_BE_TOTAL(first) and _is_total(cells):
                self._warn("", note("warning.total_row"), number)
                continue
            if number in left_out:
                given = [entry.hints.contract or ""] * (len(self.understood.header) - width)
                kept = [*(cells + [""] * width)[:width], *given, *cells[width:]]
                self.understood.left_out.append((number, kept))
                continue
            if len(cells) != width and (cells := self._squared(origin, number, cells)) == []:
                continue
            for at in codes and [at for at in codes if isinstance(cells[at], NumberCell)]:
                self._warn(header[at], note("warning.code_as_number"), number)
                codes.remove(at)
            if self._contract_at is not None:
                cells = self._with_contract(origin, number, cells, self._contract_at)
            yield number, cells

    def _squared(self, origin: Origin, number: int, cells: list[str]) -> list[str]:
        width = self._width
        # An unquoted 1,234 shifts every cell after it, though the last may be blank.
        shifted = len(cells) > len(self._header) and _cut_at_a_comma(cells)
        if shifted or any(map(str.strip, cells[width:])):
            row = Row(origin, number, {})
            self._entry.fault(row, "", "fault.long_row", cells=len(cells), width=width)
            return []
        return cells[:width] + [""] * (width - len(cells))

    def _with_contract(self, origin: Origin, number: int, cells: list[str], at: int) -> list[str]:
        given = self._entry.hints.contract or ""
        own = folded(_unguarded("".join(cells[at : at + 1]))).strip()
        if own and own != folded(given):
            row = Row(origin, number, {})
            self._entry.fault(row, "contract", "fault.other_contract", own=own, given=given)
        return [*cells[:at], own or given, *cells[at + 1 :]]
