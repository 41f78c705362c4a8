"""Whether two changes were made without knowledge of each other."""

import json
from typing import Any

from yakkan_core.replica.lost_changes import CARRYING_ACTIONS
from yakkan_sqlite.journal import Header, parts_of
from yakkan_sqlite.shapes import plain, shape_of
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.journal import Change
from yakkan_sqlite.tables.record import Record
from yakkan_sqlite.tables.replicas import CarriedOrigin

# The action that settles a conflict, as the journal names it.
RESOLVE = "resolve"


def _had_seen(store: Store, later: Change, earlier: Change) -> bool:
    if later.writer == earlier.writer and later.seq != earlier.seq:
        return True
    reached, visited = [later], set[str]()
    while reached:
        seen = {hash for change in reached for hash in Header.from_bytes(change.body).seen}
        found = store.find(Change, hash=seen - visited)
        visited |= seen
        if any(change.writer == earlier.writer and change.seq >= earlier.seq for change in found):
            return True
        reached = [change for change in found if (change.position or 0) > (earlier.position or 0)]
    return False


def are_concurrent(store: Store, ours: str, theirs: str) -> bool:
    """Whether neither of two records, given by their versions, was checked against the other."""
    first, second = (store.find(Change, stamp=version.split(",")) for version in (ours, theirs))
    orders = (
        sorted((change, other), key=lambda either: either.position or 0)
        for change in first
        for other in second
    )
    # The change that is still open is not in the journal, and has seen everything.
    return bool(first and second) and not any(
        earlier == later or _had_seen(store, later, earlier) for earlier, later in orders
    )


def are_unchecked(store: Store, ours: str, theirs: str) -> bool:
    """Whether two versions are concurrent, or either may have been.

    What a restore lost is carried over as it was, whatever the book has received since.
    """
    stamps = [*ours.split(","), *theirs.split(",")]
    carried = store.count(Change, stamp=stamps, action=list(CARRYING_ACTIONS))
    return bool(carried) or are_concurrent(store, ours, theirs)


def are_strangers(store: Store, model: type[Record], ours: Any, theirs: Any) -> bool:
    """Whether neither of two entries was checked against the other, carried over or not."""
    versions = [decided_in(store, model, entry) for entry in (ours, theirs)]
    origins = [store.get(CarriedOrigin, entry.id) for entry in (ours, theirs)]
    if not any(origins):
        return are_concurrent(store, *versions)
    changes = [store.find(Change, stamp=version.split(",")) for version in versions]
    for own, other in ((0, 1), (1, 0)):
        if origin := origins[own]:
            seen, made = json.loads(origin.seen), [*changes[other], origins[other]]
            knew = any(seen.get(one.writer, 0) >= one.seq for one in made if one)
        else:  # a change that is still open is not in the journal, and has seen everything
            knew = not changes[own] or any(
                (later.position or 0) > (earlier.position or 0) and _had_seen(store, later, earlier)
                for later in changes[own]
                for earlier in changes[other]
            )
        if knew:
            return False
    return True


def decided_in(store: Store, model: type[Record], record: Any) -> str:
    """Return a record's version from before any clash over it was settled.

    Choosing between two dates of a waiver restates it in a change that has seen everything,
    and yet checks it against nothing.
    """
    key = tuple(plain(getattr(record, name)) for name in shape_of(model).key)
    stamps = set(record.version.split(","))
    while restated := _restated(store, model, key, stamps):
        stamps = (stamps - restated.keys()).union(*restated.values())
    return ",".join(sorted(stamps))


def _restated(
    store: Store, model: type[Record], key: tuple[object, ...], stamps: set[str]
) -> dict[str, set[str]]:
    """For each of those changes that settled a clash over the record, the ones that clashed."""
    return {
        change.stamp: set(edit.supersedes)
        for change in store.find(Change, stamp=stamps, action=RESOLVE)
        for part in parts_of(store, Header.from_bytes(change.body))
        for kind, edits in part.edits
        if kind == model.__tablename__
        for edit in edits
        if edit.key == key and edit.what == "edited" and change.stamp not in edit.supersedes
    }
