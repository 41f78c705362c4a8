"""Filling an empty book in bulk. It ends as it would have, had each change been applied alone."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import chain, repeat
from operator import is_
from typing import Any

from yakkan_sqlite.applying import (
    EXISTS,
    KEY_OF,
    UNINDEX,
    VALUES_OF,
    Stated,
    forget_drafts,
    load_live,
    restated,
    write_records,
)
from yakkan_sqlite.bulk import RowRefused, insert_rows, widen_cache
from yakkan_sqlite.reconciled import forget_reconciled
from yakkan_sqlite.shapes import Plain, Shape, record_kinds, shape_of
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.record import EVERY_CONTRACT, Record
from yakkan_sqlite.touches import doubt_every_bill
from yakkan_sqlite.unallocated import forget_debts
from yakkan_sqlite.unmatched import list_unmatched
from yakkan_sqlite.unposted import forget_posted

Apply = Callable[[Store, type[Record], str, Sequence[Any]], None]

_INDEXES = """
SELECT name, sql FROM sqlite_master
WHERE type = 'index' AND sql NOT NULL AND tbl_name IN (SELECT value FROM json_each(?))
"""


def forget_derived(store: Store) -> None:
    """Have all that follows from the records worked out from nothing."""
    forget_drafts(store, {EVERY_CONTRACT})
    doubt_every_bill(store)
    forget_debts(store)
    forget_posted(store)
    forget_reconciled(store)
    list_unmatched(store)


@contextmanager
def loading(store: Store) -> Iterator[Apply]:
    """Give a stand-in for `apply_edits`. Indexes and derived tables are made once, at the end."""
    with_tombstones: set[type[Record]] = set()
    searched: dict[str, set[Plain]] = {kind: set() for kind in UNINDEX}

    def apply(store: Store, model: type[Record], stamp: str, edits: Sequence[Stated]) -> None:
        if (kind := str(model.__tablename__)) in searched:
            searched[kind].update(key[0] for key in map(KEY_OF, edits))
        if None in map(VALUES_OF, edits):
            with_tombstones.add(model)
        if model not in with_tombstones:
            edits = _left_by_inserting(store, model, stamp, edits)
        if edits and not _follow_on(store, shape_of(model), stamp, edits):
            states = load_live(store, model, map(KEY_OF, edits))
            write_records(store, shape_of(model), stamp, restated(states, stamp, edits), states)

    with store.writing():
        widen_cache(store)
        indexes = store.sql(_INDEXES, as_json(list(record_kinds())))
        for name, _ in indexes:
            store.sql(f'DROP INDEX "{name}"')
        yield apply
        for _, statement in indexes:
            store.sql(statement)
        for kind, codes in searched.items():
            store.sql(UNINDEX[kind], as_json(list(codes)))
        forget_derived(store)


def _left_by_inserting(
    store: Store, model: type[Record], stamp: str, edits: Sequence[Stated]
) -> Sequence[Stated]:
    """Insert the records that are plainly new, and return the edits that are left."""
    if len(set(map(KEY_OF, edits))) < len(edits):
        return edits
    # By the fields that they state, because the driver is slow to pass a None.
    by_fields: dict[tuple[str, ...], list[tuple[Plain, ...]]] = {}
    fields, rows = None, list[tuple[Plain, ...]]()
    for key, values, supersedes, _ in edits:
        if supersedes or values is None:
            return edits
        if (stated := tuple(values)) != fields:
            fields, rows = stated, by_fields.setdefault(stated, [])
        rows.append((*key, stamp, *values.values()))
    if any(map(is_, chain.from_iterable(chain(*by_fields.values())), repeat(None))):
        return edits
    shape, inserted = shape_of(model), list[tuple[Plain, ...]]()
    for fields, rows in by_fields.items():
        columns = ", ".join(f'"{name}"' for name in (*shape.key, "version", *fields))
        try:
            insert_rows(store, f'"{shape.table.name}" ({columns})', rows)
        except RowRefused as refused:  # two machines made it
            done = {row[: len(shape.key)] for row in inserted + rows[: refused.inserted]}
            return [edit for edit in edits if KEY_OF(edit) not in done]
        inserted += rows
    return []


def _follow_on(store: Store, shape: Shape, stamp: str, edits: Sequence[Stated]) -> bool:
    """Apply edits to records that one earlier change alone has written.

    So a bank's result follows its request. Any other edits are left alone, and give False.
    """
    supersedes = edits[0][2]
    by_fields: dict[tuple[str, ...], list[tuple[Plain, ...]]] = {}
    for key, values, seen, _ in edits:
        if values is None or len(seen) != 1 or seen != supersedes:
            return False
        by_fields.setdefault(tuple(values), []).append((stamp, *key, *values.values()))
    written_once = (
        f"SELECT count(DISTINCT k.value) FROM {shape.key_join()} WHERE version = ? AND NOT EXISTS"
        " (SELECT 1 FROM provenance WHERE provenance.kind = ? AND record = k.value)"
    )
    keys = as_json(list(map(KEY_OF, edits)))
    if store.sql(written_once, keys, supersedes[0], shape.table.name)[0][0] != len(edits):
        return False
    for fields, rows in by_fields.items():
        for statement in _following_statements(shape, fields):
            store.sql_many(statement, rows)
    return True


@cache
def _following_statements(shape: Shape, fields: tuple[str, ...]) -> tuple[str, str]:
    """Return SQL that writes what `provenance_of` and `row_of` would, from stamp, key, values."""
    given = {name: f"?{place}" for place, name in enumerate((*shape.key, *fields), 2)}
    entries = []
    for name in sorted((EXISTS, *shape.fields)):
        if name == EXISTS or name in fields:
            entries.append(f"""',"{name}":' || json_object(?1, {given.get(name, 1)})""")
        else:
            kept = f"""',"{name}":' || json_object(version, "{name}")"""
            entries.append(f"""iif("{name}" IS NULL, '', {kept})""")
    kind, record = shape.table.name, ", ".join(given[name] for name in shape.key)
    match = " AND ".join(f'"{name}" = {given[name]}' for name in shape.key)
    stated = "".join(f', "{name}" = {given[name]}' for name in fields)
    live = f"""SELECT '{{' || substr({" || ".join(entries)}, 2) || '}}' FROM "{kind}" """
    # As `INSERT … SELECT`, each row would first copy the pages that it writes.
    return (
        f"INSERT INTO provenance VALUES ('{kind}', json_array({record}), ({live}WHERE {match}), 0)",
        f'UPDATE OR FAIL "{kind}" SET version = ?1{stated} WHERE {match}',
    )
