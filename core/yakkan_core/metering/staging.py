"""Gathering half-hours from rows in any order into months, and writing those to the book."""

from array import array
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yakkan_core.entry.columns import Origin, Row
from yakkan_core.entry.entering import Entry, batches
from yakkan_core.metering.runs import NewDays, load_runs, month_grid, write_runs
from yakkan_tariffs.months import DAY, day_in, days_in, month_of
from yakkan_tariffs.usage import MISSING, SLOTS, WattHours, kwh_of

_VALUES_IN_MEMORY = 4_000_000
_MONTHS_AT_ONCE = 500


def slot_name(slot: int) -> str:
    return f"{slot // 2:02}:{slot % 2 * 30:02}"


class _Chunk(NamedTuple):
    """Rows of one table for one contract's month. `places` are half-hours into the month."""

    origin: Origin
    numbers: NDArray[np.int32]
    places: NDArray[np.int32]
    values: NDArray[np.int32]


class Stage:
    """Spills to a temporary table, so that memory stays flat however long the files are."""

    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self._origins: list[Origin] = []
        self._held: dict[tuple[str, str], tuple[array[int], array[int], array[int]]] = {}
        self._count = 0
        entry.store.sql("DROP TABLE IF EXISTS temp.staged")
        entry.store.sql("CREATE TEMP TABLE staged (contract, month, origin, numbers, places, wh)")

    def begin(self, origin: Origin) -> None:
        """Rows of one origin are all a day wide, or all one half-hour."""
        self._spill()
        self._origins.append(origin)

    def add(self, contract: str, day: date, slot: int, number: int, values: Sequence[int]) -> None:
        key = (contract, month_of(day))
        if key not in self._held:
            self._held[key] = (array("i"), array("i"), array("i"))
            self._count += 100  # what the arrays themselves weigh, in values
        numbers, places, watt_hours = self._held[key]
        numbers.append(number)
        places.append((day.day - 1) * SLOTS + slot)
        watt_hours.extend(values)
        self._count += len(values) + 2
        if self._count > _VALUES_IN_MEMORY:
            self._spill()

    def _spill(self) -> None:
        origin = len(self._origins) - 1
        rows = [(*key, origin, *map(array.tobytes, arrays)) for key, arrays in self._held.items()]
        self._entry.store.sql_many("INSERT INTO staged VALUES (?, ?, ?, ?, ?, ?)", rows)
        self._held, self._count = {}, 0

    def _months(self) -> Iterator[tuple[str, str, list[_Chunk]]]:
        store, last = self._entry.store, ("", "")
        store.sql("CREATE INDEX temp.staged_order ON staged (month, contract)")
        while keys := store.sql(
            "SELECT DISTINCT month, contract FROM staged WHERE (month, contract) > (?, ?)"
            " ORDER BY month, contract LIMIT ?",
            *(*last, _MONTHS_AT_ONCE),
        ):
            found = store.sql(
                "SELECT month, contract, origin, numbers, places, wh FROM staged"
                " WHERE (month, contract) > (?, ?) AND (month, contract) <= (?, ?)"
                " ORDER BY month, contract, rowid",
                *(*last, *keys[-1]),
            )
            last = tuple(keys[-1])
            for (month, contract), rows in groupby(found, lambda row: row[:2]):
                chunks = []
                for _, _, origin, *blobs in rows:
                    numbers, places, values = (np.frombuffer(one, np.intc) for one in blobs)
                    by_row = values.reshape(len(numbers), -1)
                    chunks.append(_Chunk(self._origins[origin], numbers, places, by_row))
                yield contract, month, chunks

    def write(self) -> None:
        self._spill()
        entry = self._entry
        for batch in batches(self._months(), _MONTHS_AT_ONCE):
            runs = load_runs(entry.store, {one[0] for one in batch}, {one[1] for one in batch})
            new_days = []
            for contract, month, chunks in batch:
                under = [run for run in runs.get(contract, ()) if run.month == month]
                grid, held = self._gathered(month, chunks), month_grid(under, month)
                differs = (grid >= 0) & (grid != held)
                if under and not entry.replace:
                    self._blame(month, chunks, differs & (held >= 0), held, "fault.contradiction")
                days, known = differs.any(axis=1), (held >= 0).any(axis=1)
                entry.report.added += int((days & ~known).sum())
                entry.report.changed += int((days & known).sum())
                entry.report.unchanged += int((~days & (grid >= 0).any(axis=1)).sum())
                new_days.append(NewDays(contract, month, grid, days.tolist(), under))
            write_runs(entry.change, new_days)
        entry.store.sql("DROP TABLE temp.staged")

    def _gathered(self, month: str, chunks: list[_Chunk]) -> WattHours:
        cells = np.full(days_in(month) * SLOTS, MISSING, np.int32)
        given = 0
        for chunk in chunks:
            known = chunk.values >= 0
            cells[_cells_of(chunk)[known]] = chunk.values[known]
            given += int(known.sum())
        grid = cells.reshape(-1, SLOTS)
        if given != (cells >= 0).sum():  # some half-hour came twice
            self._blame(month, chunks, grid >= 0, grid, "fault.duplicate.half_hour")
        return grid

    def _blame(
        self, month: str, chunks: list[_Chunk], where: NDArray[np.bool_], held: WattHours, key: str
    ) -> None:
        """Fault each row that differs from `held` there, at its first such half-hour."""
        for chunk in chunks:
            cells = _cells_of(chunk)
            wrong = (
                where.ravel()[cells] & (chunk.values >= 0) & (chunk.values != held.ravel()[cells])
            )
            for at in np.flatnonzero(wrong.any(axis=1)):
                column = int(wrong[at].argmax())
                day, slot = divmod(int(cells[at, column]), SLOTS)
                self._entry.fault(
                    Row(chunk.origin, int(chunk.numbers[at]), {}),
                    slot_name(slot) if chunk.values.shape[1] > 1 else "kwh",
                    key,
                    held=kwh_of(held[day, slot]),
                    given=kwh_of(chunk.values[at, column]),
                    start=f"{day_in(month, 1) + DAY * day} {slot_name(slot)}",
                )


def _cells_of(chunk: _Chunk) -> NDArray[np.int64]:
    return chunk.places[:, None] + np.arange(chunk.values.shape[1], dtype=np.int64)
