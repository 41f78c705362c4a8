"""Ids from what a record says, so that the same row from any file or machine is one record."""

from collections import Counter

from yakkan_core.intake.columns import Row
from yakkan_core.intake.entry import Entry
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.record import Record
from yakkan_sqlite.verifying import digest


def id_of(*facts: object) -> str:
    return digest(as_json(facts).encode())[:12]


def identify(entry: Entry, row: Row, *facts: object) -> None:
    """Give a row the id of its record.

    Identical rows within one file are separate records: the first, the second, and so on.
    A file of rejects counts on from the rows that were taken when its own were left out.
    """
    seen: Counter[str] = entry.occurrences.setdefault(id(row.origin), Counter())
    first = id_of(*facts, 1)
    seen[first] += 1
    while entry.hints.left_by and _taken_before(entry, id_of(*facts, seen[first])):
        seen[first] += 1
    row.values["id"] = id_of(*facts, seen[first])


def _taken_before(entry: Entry, id: str) -> bool:
    record = entry.store.get(entry.kind.model, id)
    return record is not None and record.version in entry.hints.left_by


def next_id(store: Store, model: type[Record], *facts: object) -> str:
    """The id of a record entered by hand, which is always one more."""
    count = 1
    while store.get(model, id_of(*facts, count)):
        count += 1
    return id_of(*facts, count)
