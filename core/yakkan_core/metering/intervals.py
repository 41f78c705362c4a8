"""Reading half-hours from a table: a day a row, or a half-hour a row."""

from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from operator import itemgetter

from yakkan_core.book import today
from yakkan_core.entry import values
from yakkan_core.entry.columns import CONTRACT, Column, Kind, Origin, Row
from yakkan_core.entry.entering import Entry
from yakkan_core.files.layout import Layout, laid_out
from yakkan_core.files.tables import Table
from yakkan_core.messages import note
from yakkan_core.metering.grid_usage import take_message
from yakkan_core.metering.staging import Stage, slot_name
from yakkan_core.refusal import Fault, Refused
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.tables.metering import Run
from yakkan_tariffs.usage import MISSING, SLOTS

_half_hour_kwh = values.between("0", "2000000")
_MOST_CACHED = 200_000


def watt_hours(typed: str) -> int:
    scaled = _half_hour_kwh(typed).scaleb(3)
    if scaled != int(scaled):
        raise values.Unreadable("fault.bad_number.digits", value=typed, most=3)
    return int(scaled)


class _WattHours(dict[str, int]):
    """Parses each distinct text once, which is several times faster than a Decimal a cell."""

    def __missing__(self, cell: str) -> int:
        if len(self) > _MOST_CACHED:
            self.clear()
        self[cell] = watt_hours(cell.strip()) if cell.strip() else MISSING
        return self[cell]


@lru_cache(maxsize=4096)
def _start(typed: str) -> datetime:
    start = values.moment(typed)
    if start.minute % 30 or ":" not in values.folded(typed):
        raise values.Unreadable("fault.bad_time.half_hour", value=typed)
    return start


_DATE = Column("date", values.day, "2026-05-12", required=True)
_SLOTS = tuple(Column(slot_name(slot), watt_hours, "0.25", required=True) for slot in range(SLOTS))
_LONG = (
    Column("start", _start, required=True, listed=False),
    Column("kwh", watt_hours, required=True, listed=False),
)


class _Sites:
    """Finds each row's contract, asking the book once for each that it names."""

    def __init__(self, entry: Entry, layout: Layout) -> None:
        self._entry = entry
        self._columns = [(at, column) for at, column in layout.columns if column in CONTRACT]
        self._cells = itemgetter(*(at for at, _ in self._columns))
        self._known: dict[object, tuple[str, date, date]] = {}

    def contract(self, origin: Origin, number: int, cells: list[str], day: date) -> str | None:
        named = self._cells(cells)
        code, first, close = self._known.get(named, ("", date.max, date.min))
        if first <= day < close:
            return code
        row = self._entry.parsed(
            origin, number, [(column, cells[at]) for at, column in self._columns], False, CONTRACT
        )
        by_code = "contract" in row.values
        found = self._entry.contracts_of([row], lambda row: day)
        if not row.sound:
            return None
        contract: Contract = found[row.values["contract"]]
        # Days outside supply are kept: a switch of retailer leaves them in the grid's files.
        span = (date.min, date.max) if by_code else (contract.start, contract.end or date.max)
        if len(self._known) > _MOST_CACHED:
            self._known.clear()
        self._known[named] = (contract.contract, *span)
        return contract.contract


def _take_tables(entry: Entry, tables: Iterable[Table]) -> None:
    stage = Stage(entry)
    for table in tables:
        with entry.noting_refusals():
            _take_table(entry, stage, table)
    stage.write()


def _take_table(entry: Entry, stage: Stage, table: Table) -> None:
    if table.xml:
        take_message(entry, stage, table, watt_hours)
        return
    layout = laid_out(entry, table, INTERVALS.column, CONTRACT[:1])
    long = layout.place_of("start") is not None
    needed = _LONG if long else (_DATE, *_SLOTS)
    places = [layout.place_of(column.name) for column in needed]
    if lacking := [column.name for column, at in zip(needed, places, strict=True) if at is None]:
        reason = note("fault.missing_column.intervals")
        raise Refused([Fault(reason, ", ".join(lacking[:4]), table.name, 1)])
    when_at, *value_places = (at or 0 for at in places)
    origin, sites, parsed, latest = layout.origin, _Sites(entry, layout), _WattHours(), today()
    value_cells = itemgetter(*value_places)
    stage.begin(origin)
    for number, cells in layout.rows:
        try:
            if long:
                start = _start(cells[when_at].strip())
                day, slot = start.date(), start.hour * 2 + start.minute // 30
                row_values = [parsed[value_cells(cells)]]
            else:
                day, slot = values.day(cells[when_at].strip()), 0
                row_values = list(map(parsed.__getitem__, value_cells(cells)))
        except values.Unreadable:
            # The slow way names every bad cell of the row.
            typed = [(column, cells[at]) for at, column in layout.columns]
            entry.parsed(origin, number, typed, False, needed[:1])
            continue
        if day > latest:
            entry.warn(Row(origin, number, {}), needed[0].name, "warning.future", day=day)
            latest = date.max
        if contract := sites.contract(origin, number, cells, day):
            stage.add(contract, day, slot, number, row_values)


INTERVALS = Kind("intervals", Run, (*CONTRACT, _DATE, *_SLOTS, *_LONG), take_tables=_take_tables)
