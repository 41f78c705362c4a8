"""Changes as bytes: reading them, taking them in, and adding them up again."""

import json
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, NamedTuple

from pydantic_core import from_json, to_json
from sqlmodel import col

from yakkan_sqlite.applying import KEY_OF, VALUES_OF, Edit, Stated, apply_edits
from yakkan_sqlite.bulk import AT_A_TIME, maker_of
from yakkan_sqlite.loading import Apply, forget_derived, loading
from yakkan_sqlite.shapes import record_kinds, shape_of
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.journal import Change, Head
from yakkan_sqlite.verifying import digest

# Rises whenever a change can say something that an older release would not understand.
CHANGE_FORMAT = 3


_edit = maker_of(Edit)


class Header(NamedTuple):
    format: int
    book: str
    writer: str
    seq: int
    # The hashes of the changes that the writer had seen last.
    seen: list[str]
    # Names the change in the tables. Unlike its hash, it is known before the last edit is.
    stamp: str
    at: str
    user: str
    machine: str
    action: str
    detail: str
    parts: list[str]
    # Of the request that made it, if that had an idempotency key: hashes of the key and the input.
    request_key: str | None = None
    request_hash: str | None = None
    # Why it was made, if the clerk said.
    reason: str | None = None

    def to_bytes(self) -> bytes:
        return as_json(
            {name: held for name, held in self._asdict().items() if held is not None}
        ).encode()

    @classmethod
    def from_bytes(cls, body: bytes) -> "Header":
        fields = cls._field_defaults | json.loads(body)
        return cls(*(fields[name] for name in cls._fields))


class Part(NamedTuple):
    """A bounded share of a change: edits by kind of record, and the content that they name."""

    edits: list[tuple[str, list[Edit]]]
    attached: list[str]

    def to_json(self) -> bytes:
        # Plain tuples are written in two thirds of the time.
        edits = [(kind, list(map(tuple, listed))) for kind, listed in self.edits]
        return to_json({"edits": edits, "attached": self.attached})

    def to_bytes(self) -> bytes:
        return packed(self.to_json())

    @classmethod
    def from_bytes(cls, body: bytes) -> "Part":
        fields = from_json(zlib.decompress(body))
        edits = [(kind, _edits_from(listed)) for kind, listed in fields["edits"]]
        return cls(edits, fields["attached"])

    def unknown_names(self) -> set[str]:
        """The tables and `table.field`s in it that this release could not store."""
        return _unknown_among(self.edits)


def packed(part_json: bytes) -> bytes:
    return zlib.compress(part_json, 3)


class Piece(NamedTuple):
    """A few hundred of a part's edits, or what it names. See `bulk`."""

    edits: list[tuple[str, list[Stated]]]
    attached: list[str]

    def unknown_names(self) -> set[str]:
        return _unknown_among(self.edits)


def _unknown_among(by_kind: Sequence[tuple[str, Sequence[Stated]]]) -> set[str]:
    unknown = set()
    for kind, edits in by_kind:
        model = record_kinds().get(kind)
        shape = shape_of(model) if model else None
        if shape is None or set(map(len, map(KEY_OF, edits))) - {len(shape.key)}:
            unknown.add(kind)
        else:
            stated = set[str]().union(*filter(None, map(VALUES_OF, edits)))
            unknown |= {f"{kind}.{name}" for name in stated.difference(shape.fields)}
    return unknown


def _edits_from(listed: list[list[Any]]) -> list[Edit]:
    return [_edit((tuple(key), values, seen, was)) for key, values, seen, was in listed]


def keep_content(store: Store, bodies: list[bytes]) -> list[str]:
    hashes = [digest(body) for body in bodies]
    rows = list(zip(hashes, bodies, strict=True))
    store.sql_many("INSERT OR IGNORE INTO content (hash, body) VALUES (?, ?)", rows)
    return hashes


def content(store: Store, hash: str) -> bytes | None:
    found = store.sql("SELECT body FROM content WHERE hash = ?", hash)
    return found[0][0] if found else None


def _kept(store: Store, hash: str) -> bytes:
    body = content(store, hash)
    if body is None:
        raise store.troubled("damaged")
    return body


def part_at(store: Store, hash: str) -> Part:
    return Part.from_bytes(_kept(store, hash))


def parts_of(store: Store, header: Header) -> Iterator[Part]:
    return (part_at(store, hash) for hash in header.parts)


def pieces_of(store: Store, header: Header) -> Iterator[Piece]:
    """Yield a change's parts cut small, for one who reads the whole journal."""
    for hash in header.parts:
        fields = from_json(zlib.decompress(_kept(store, hash)), cache_strings="keys")
        if fields["attached"]:
            yield Piece([], fields["attached"])
        for kind, listed in fields["edits"]:
            while listed:
                edits = [
                    (tuple(key), values, seen, was) for key, values, seen, was in listed[:AT_A_TIME]
                ]
                del listed[:AT_A_TIME]
                yield Piece([(kind, edits)], [])


def unknown_names(store: Store, header: Header) -> set[str]:
    """What this release could not store of the parts of a change that have arrived."""
    if header.format > CHANGE_FORMAT:  # its parts may be laid out otherwise
        return set()
    bodies = (content(store, hash) for hash in header.parts)
    return {name for body in bodies if body for name in Part.from_bytes(body).unknown_names()}


def heads(store: Store) -> list[str]:
    return [head.hash for head in store.find(Head)]


def last_position(store: Store) -> int:
    """Moves whenever a change is applied, by whichever process."""
    return int(store.sql("SELECT coalesce(max(position), 0) FROM change")[0][0])


def keep_change(store: Store, body: bytes) -> str:
    """Keep a change without applying it."""
    hash, header = digest(body), Header.from_bytes(body)
    listed = ("stamp", "writer", "seq", "at", "user", "machine", "action", "request_key")
    store.sql_many(
        f"INSERT OR IGNORE INTO change (hash, body, {', '.join(listed)}) VALUES (?, ?{', ?' * 8})",
        [(hash, body, *(getattr(header, name) for name in listed))],
    )
    return hash


def mark_applied(store: Store, hash: str, header: Header) -> None:
    store.count_as_change()
    store.sql("UPDATE change SET position = ? WHERE hash = ?", last_position(store) + 1, hash)
    store.sql_many("DELETE FROM head WHERE hash = ?", [(seen,) for seen in header.seen])
    store.sql("INSERT INTO head VALUES (?)", hash)


def _apply(store: Store, header: Header) -> None:
    for part in parts_of(store, header):
        if part.unknown_names():  # the transaction takes back what came before it
            raise store.troubled("newer")
        for kind, edits in part.edits:
            apply_edits(store, record_kinds()[kind], header.stamp, edits)


def has_content(store: Store, hashes: list[str]) -> bool:
    """Whether all of those parts and attachments have arrived."""
    return _has_all(store, "content", hashes)


def _has_all(store: Store, table: str, hashes: list[str], condition: str = "1") -> bool:
    there = f"SELECT 1 FROM {table} WHERE hash = value AND {condition}"
    lacking = f"SELECT 1 FROM json_each(?) WHERE NOT EXISTS ({there}) LIMIT 1"
    return not (hashes and store.sql(lacking, as_json(hashes)))


class _Unready(Exception):
    """A later part of the change that has this stamp cannot be applied. The earlier ones were."""


@contextmanager
def _taken_back_if_unready(store: Store) -> Iterator[None]:
    store.sql("SAVEPOINT parts")
    try:
        yield
    except _Unready:
        store.sql("ROLLBACK TO parts")
        store.sql("RELEASE parts")
        raise
    store.sql("RELEASE parts")


def _apply_if_ready(
    store: Store, header: Header, parts: Iterator[Part | Piece], apply: Apply
) -> bool:
    """Apply a change that is whole and understood, once all that it had seen is applied.

    Its parts are read only once, so it raises `_Unready` if a later one fails.
    """
    if not (
        header.format <= CHANGE_FORMAT
        and _has_all(store, "change", header.seen, "position NOT NULL")
        and has_content(store, header.parts)
    ):
        return False
    for place, part in enumerate(parts):
        if not has_content(store, part.attached) or part.unknown_names():
            if place:
                raise _Unready(header.stamp)
            return False
        for kind, edits in part.edits:
            apply(store, record_kinds()[kind], header.stamp, edits)
    return True


def _apply_alone(store: Store, header: Header) -> bool:
    try:
        with _taken_back_if_unready(store) if len(header.parts) > 1 else nullcontext():
            return _apply_if_ready(store, header, parts_of(store, header), apply_edits)
    except _Unready:
        return False


def _load(store: Store, apply: Apply, header: Header) -> bool:
    return _apply_if_ready(store, header, pieces_of(store, header), apply)


def _in_turn(
    store: Store, waiting: list[Change], applies: Callable[[Header], bool]
) -> list[Header]:
    """Offer the changes to `applies` until it takes no more. Return those that it took."""
    applied: list[Header] = []
    while True:
        left = []
        for change in waiting:
            header = Header.from_bytes(change.body)
            if applies(header):
                mark_applied(store, change.hash, header)
                applied.append(header)
            else:
                left.append(change)
        if len(left) == len(waiting):
            return applied
        waiting = left


def _fill(store: Store, waiting: list[Change]) -> list[Header]:
    """Load an empty book, starting again without any change that proves not to be ready.

    That is rare, and a savepoint for each change would copy most of the book each time.
    """
    while True:
        try:
            with _taken_back_if_unready(store), loading(store) as apply:
                return _in_turn(store, waiting, partial(_load, store, apply))
        except _Unready as unready:
            waiting = [change for change in waiting if change.stamp not in unready.args]


def apply_waiting(store: Store) -> list[Header]:
    """Apply each kept change that is ready. The others wait, whole."""
    with store.writing():
        order = (col(Change.at), col(Change.seq))
        waiting = store.find(Change, col(Change.position).is_(None), order_by=order)
        if waiting and not last_position(store):
            return _fill(store, waiting)
        return _in_turn(store, waiting, partial(_apply_alone, store))


def merge(store: Store, other: Store) -> list[Header]:
    """Take in the changes that another copy of the book has."""
    with other.reading(), store.writing():
        for change in other.find(Change):
            if store.get(Change, change.hash) is None:
                header = Header.from_bytes(change.body)
                attached = (hash for part in parts_of(other, header) for hash in part.attached)
                for hash in (*header.parts, *attached):
                    keep_content(store, [content(other, hash) or b""])
                keep_change(store, change.body)
        return apply_waiting(store)


def rebuild(store: Store) -> None:
    """Empty every table that the journal fills, and add the changes up again."""
    with store.writing():
        for kind in (*record_kinds(), "provenance"):
            store.sql(f'DELETE FROM "{kind}"')
        forget_derived(store)
        applied = col(Change.position).is_not(None)
        for change in store.find(Change, applied, order_by=[col(Change.position)]):
            _apply(store, Header.from_bytes(change.body))
