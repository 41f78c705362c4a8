"""Which records changed, in the order that this copy learned of it, and which took effect."""

import json
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from itertools import islice
from typing import NamedTuple

from sqlalchemy import tuple_
from sqlmodel import col

from yakkan_core.book import JAPAN, Book, today
from yakkan_core.refusal import refusal
from yakkan_core.sync.feed_subjects import Subject, subjects_of
from yakkan_core.sync.history import Author
from yakkan_sqlite import journal
from yakkan_sqlite.applying import Edit, Key
from yakkan_sqlite.shapes import Plain, plain, record_kinds, shape_of
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.journal import Change
from yakkan_sqlite.verifying import digest

KINDS = tuple(sorted(record_kinds()))
TOOK_EFFECT = "took_effect"
# The kinds and their dates that change what the book says of today, with no edit on the day.
DATED = (
    ("contract", "end"),
    ("contract", "start"),
    ("contract_change", "since"),
    ("customer_change", "since"),
    ("equipment", "since"),
    ("invoice", "day"),
    ("mandate", "since"),
    ("posting", "day"),
    ("price", "since"),
    ("succession", "since"),
    ("void", "day"),
)
# Writers wait while a page is read, so a page gives up after passing over this many edits.
MOST_PASSED = 50_000


class Place(NamedTuple):
    """An edit's place. The stamp tells when a position has come to mean another change."""

    position: int
    stamp: str
    part: int
    edit: int


class Cursor(NamedTuple):
    """How far a reader has come, in the journal and in the calendar."""

    place: Place
    # All that takes effect by this day has been told. None is the day of the place's change.
    day: date | None = None
    # JSON: the last that was told of the days after, as its day, its row of `DATED` and its key.
    told: str = ""
    # How many changes the book had, and their digest. The reader may have seen any of them.
    changes: int = 0
    digest: str = ""


class ChangedRecord(NamedTuple):
    cursor: Cursor
    author: Author
    kind: str
    key: dict[str, Plain]
    # `made`, `edited`, `removed` or `took_effect`.
    what: str
    fields: list[str]
    subject: Subject


class FeedPage(NamedTuple):
    events: list[ChangedRecord]
    # After all that was looked at, which may be beyond the last event.
    end: Cursor
    more: bool


class _Found(NamedTuple):
    cursor: Cursor
    change: Change
    kind: str
    edit: Edit
    what: str


def _edits(store: Store, change: Change, after: Cursor) -> Iterator[_Found]:
    """A part at a time, so that a page of a huge import costs no more than any other."""
    assert change.position is not None
    header = journal.Header.from_bytes(change.body)
    first = after.place.part if change.position == after.place.position else 0
    parts = journal.parts_of(store, header._replace(parts=header.parts[first:]))
    for number, part in enumerate(parts, first):
        edits = ((kind, edit) for kind, listed in part.edits for edit in listed)
        for at, (kind, edit) in enumerate(edits):
            place = Place(change.position, change.stamp, number, at)
            if place > after.place:
                yield _Found(after._replace(place=place), change, kind, edit, edit.what)


def _written(store: Store, after: Cursor, limit: int) -> Iterator[_Found]:
    position, reached = col(Change.position), after.place.position - 1
    while changes := store.find(Change, position > reached, order_by=[position], limit=limit):
        for change in changes:
            yield from _edits(store, change, after)
        reached = changes[-1].position or 0


def _taking_effect(
    store: Store, after: Cursor, day: date, kinds: Collection[str], limit: int
) -> list[_Found]:
    """Find the records dated between the cursor's day and `day`. A clock may be put back too."""
    low, high = sorted((after.day or day, day))
    told, dated = json.loads(after.told or "[]"), []
    for nth, (kind, name) in enumerate(DATED):
        if low < high and kind in kinds:
            model = record_kinds()[kind]
            shape = shape_of(model)
            dates, *key = (shape.table.columns[column] for column in (name, *shape.key))
            conditions = [dates > low, dates <= high]
            if told and nth == told[1]:
                conditions.append(tuple_(dates, *key) > tuple_(told[0], *told[2:]))
            elif told:
                last = date.fromisoformat(told[0])
                conditions.append(dates >= last if nth > told[1] else dates > last)
            for record in store.find(model, *conditions, order_by=[dates, *key], limit=limit):
                parts: Key = tuple(plain(getattr(record, column)) for column in shape.key)
                dated.append((str(getattr(record, name)), nth, parts, record.version.split(",")[0]))
    dated = sorted(dated)[:limit]
    changes = {change.stamp: change for change in store.find(Change, stamp=[d[3] for d in dated])}
    found = []
    for on, nth, parts, stamp in dated:
        (kind, name), cursor = DATED[nth], after._replace(told=as_json([on, nth, *map(str, parts)]))
        found.append(_Found(cursor, changes[stamp], kind, Edit(parts, {name: on}), TOOK_EFFECT))
    return found


def _stamps(store: Store) -> list[str]:
    applied = store.sql("SELECT stamp FROM change WHERE position NOT NULL ORDER BY position")
    return [stamp for (stamp,) in applied]


def _digest(stamps: Sequence[str]) -> str:
    return digest(",".join(stamps).encode())[:16]


def _resumed(store: Store, after: Cursor, stamps: Sequence[str]) -> Cursor:
    """Refuse a cursor if the book has lost, or reordered, a change that it had at the time."""
    found = store.find(Change, position=after.place.position, stamp=after.place.stamp)
    lost = after.digest and after.digest != _digest(stamps[: after.changes])
    if lost or (after.place.position and not found):
        raise refusal("fault.feed_restarted", "after")
    if after.day is None and found:
        return after._replace(day=datetime.fromisoformat(found[0].at).astimezone(JAPAN).date())
    return after


def _events(store: Store, found: Sequence[_Found]) -> list[ChangedRecord]:
    subjects = subjects_of(store, [(event.kind, event.edit) for event in found])
    return [
        ChangedRecord(
            cursor,
            Author.of(change),
            kind,
            dict(zip(shape_of(record_kinds()[kind]).key, edit.key, strict=True)),
            what,
            list(edit.values or ()),
            subject,
        )
        for (cursor, change, kind, edit, what), subject in zip(found, subjects, strict=True)
    ]


_START = Place(0, "", 0, 0)


def read_feed(
    book: Book, after: Cursor | None, limit: int, kinds: Collection[str] = KINDS
) -> FeedPage:
    """Give a page of events: the edits after a cursor, then what the calendar has brought."""
    store, day, found = book.store, today(), list[_Found]()
    with store.reading():
        stamps = _stamps(store)
        reached = _resumed(store, after, stamps) if after else Cursor(_START, day)
        reached = reached._replace(changes=len(stamps), digest=_digest(stamps))
        edits = _written(store, reached, max(limit, 100))
        for event in islice(edits, limit + MOST_PASSED):
            if event.kind in kinds:
                if len(found) == limit:
                    return FeedPage(_events(store, found), reached, True)
                found.append(event)
            reached = event.cursor
        if next(edits, None):
            return FeedPage(_events(store, found), reached, True)
        reached = reached._replace(place=end_of_feed(book) or _START)
        found += _taking_effect(store, reached, day, kinds, limit - len(found) + 1)
        if len(found) > limit:
            end = found[limit - 1].cursor if limit else reached
            return FeedPage(_events(store, found[:limit]), end, True)
        return FeedPage(_events(store, found), reached._replace(day=day, told=""), False)


def end_of_feed(book: Book) -> Place | None:
    """The place after everything that the book holds now."""
    with book.store.reading():
        for last in book.store.find(Change, position=book.revision()):
            parts = journal.Header.from_bytes(last.body).parts
            return Place(last.position or 0, last.stamp, len(parts), 0)
    return None


def latest_cursor(book: Book) -> Cursor:
    """The cursor of a reader who has heard everything."""
    with book.store.reading():
        stamps = _stamps(book.store)
        return Cursor(end_of_feed(book) or _START, today(), "", len(stamps), _digest(stamps))


def checked_mark(told: str) -> str:
    """Return a cursor's `told`, or raise `ValueError` if this module did not make it."""
    match json.loads(told or "null"):
        case None if not told:
            return told
        case [str(day), int(nth), *key] if 0 <= nth < len(DATED):
            size = len(shape_of(record_kinds()[DATED[nth][0]]).key)
            texts = [part for part in key if isinstance(part, str)]
            if date.fromisoformat(day) and len(texts) == len(key) == size:
                return told
    raise ValueError(told)
