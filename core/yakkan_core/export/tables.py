"""What an exported table is, in whichever form of file it is written."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import date
from operator import itemgetter
from typing import Any, Literal, NamedTuple, Self

from sqlalchemy import Boolean, Date, Integer, select, tuple_

from yakkan_core.export.queries import Queried, Query
from yakkan_core.export.selection import Selection
from yakkan_core.export.snapshot import Snapshot
from yakkan_sqlite.shapes import AS_STORED, Plain, plain, shape_of
from yakkan_sqlite.store import M, Store
from yakkan_sqlite.tables.record import DecimalText, Record

Row = Mapping[str, Any]
# Whole yen, whole kWh and counts are integers. Times are in Japan.
Sort = Literal["text", "integer", "decimal", "date", "time"]
_PAGE = 5000
# Stored names that a clerk knows by another, as in the files that are imported.
_KNOWN_AS = {"since": "from", "until": "to", "day": "date"}
_DATES = {"date", "from", "first_day", "last_day", "due", "expected"}
_DATES |= {"paid_on", "voided_on", "reversed_on"}
# Stored as text, by table and column.
_TIMES = {("events", "from"), ("events", "to"), ("events", "notice"), ("mail", "at")}


class Column(NamedTuple):
    name: str
    sort: Sort = "text"


def columns(names: str, sort: Sort = "text") -> tuple[Column, ...]:
    return tuple(Column(name, "date" if name in _DATES else sort) for name in names.split())


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    # Each row by column name. What is not a column is left out.
    source: Callable[[Snapshot], Iterable[Row]]
    indexed: tuple[str, ...] = ()
    # The column or two that place a row in time. Without any, every range of months holds it.
    dated: tuple[str, ...] = ()
    # The columns that are there, but left empty.
    blank: Collection[str] = ()
    # The decimals whose digits are not stored as they are shown, with their least places.
    places: tuple[tuple[str, int], ...] = ()
    # Work for it that goes on while the tables before it are written.
    ahead: Callable[[Snapshot], AbstractContextManager[None]] | None = None

    def without(self, names: Collection[str]) -> Self:
        return replace(self, columns=tuple(one for one in self.columns if one.name not in names))

    def is_narrowed(self, selection: Selection) -> bool:
        """Whether some of its source's rows may lie outside the chosen months."""
        return bool(self.dated and (selection.first_month or selection.last_month))

    def rows(self, snapshot: Snapshot) -> Iterator[Sequence[Plain]]:
        """Yield each row's values as SQLite holds them."""
        names = [one.name for one in self.columns]
        blank = [at for at, name in enumerate(names) if name in self.blank]
        pick, selection = itemgetter(*names), snapshot.selection
        dated = self.dated if self.is_narrowed(selection) else ()
        for row in self.source(snapshot):
            if not dated or selection.meets(row[dated[0]], row[dated[-1]]):
                cells = [cell if type(cell) in AS_STORED else plain(cell) for cell in pick(row)]
                for at in blank:
                    cells[at] = None
                yield cells


def queried(
    name: str,
    key: tuple[str, ...],
    listed: tuple[Column, ...],
    query: Callable[[Snapshot], Query],
    indexed: tuple[str, ...] = (),
    **places: int,
) -> Table:
    """A table whose query gives its columns in order. `places` are those of `Table`."""
    source = Queried([column.name for column in listed], query)
    return Table(name, key, listed, source, indexed, places=tuple(places.items()))


class View(NamedTuple):
    name: str
    columns: tuple[Column, ...]
    query: str


def stored(store: Store, model: type[M]) -> Iterator[Any]:
    """Every record of a kind, without holding them all in memory."""
    shape = shape_of(model)
    after: list[Any] = []
    while found := store.find(model, *after, limit=_PAGE):
        yield from found
        last = tuple(getattr(found[-1], name) for name in shape.key)
        after = [tuple_(*shape.table.primary_key) > last]


def stored_where(store: Store, model: type[M], condition: Any) -> Iterator[Any]:
    """Yield the records that meet a condition, in no order, so that an index can serve it."""
    shape = shape_of(model)
    with store.reading() as connection:
        yield from map(shape.row._make, connection.execute(select(shape.table).where(condition)))


def of_records(
    name: str, model: type[Record], indexed: tuple[str, ...] = (), dated: tuple[str, ...] = ()
) -> Table:
    """A kind of record, as it was entered."""
    shape = shape_of(model)
    names = {one: _KNOWN_AS.get(one, one) for one in (*shape.key, *shape.fields)}

    stored_as = {known: f'"{field}"' for field, known in names.items()}
    query = f'SELECT {", ".join(stored_as.values())} FROM "{shape.table.name}"'

    def chosen(snapshot: Snapshot) -> Query:
        first, last = snapshot.selection.days
        if not dated or (first, last) == (date.min, date.max):
            return Query(query)
        # Only to spare reading the others: `Table.rows` decides. A month sorts before its days.
        start, end = stored_as[dated[0]], stored_as[dated[-1]]
        order = ", ".join(f'+"{field}"' for field in shape.key)  # + leaves the index to the dates
        within = f"{query} WHERE coalesce({start}, '') <= ? AND {end} >= ? ORDER BY {order}"
        return Query(within, (str(last), str(first)[:7]))

    sorts: dict[type, Sort] = {Integer: "integer", DecimalText: "decimal"}
    sorts |= {Boolean: "integer", Date: "date"}
    listed = tuple(
        Column(known, "time")
        if (name, known) in _TIMES
        else Column(known, sorts.get(type(shape.table.columns[field].type), "text"))
        for field, known in names.items()
    )
    source = Queried(tuple(stored_as), chosen)
    return Table(name, tuple(names[one] for one in shape.key), listed, source, indexed, dated)
