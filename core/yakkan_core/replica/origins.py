"""Where a carried entry was first made, and what its maker had seen.

The change that carries an entry over a restore has seen the whole book, and checked the entry
against none of it. Only its origin can tell whether another machine's entry is news to it.
"""

import json
from collections.abc import Collection, Iterable

from yakkan_sqlite.journal import Header
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.replicas import CarriedOrigin
from yakkan_sqlite.writing import OpenChange

# For each lost change by its stamp, the last sequence number that it had seen of each writer.
_SIGHTS = "lost_sights"


def keep_sights(replaced: Store, restored: Store, lost: Collection[str]) -> None:
    """Work out what the changes with those stamps had seen, while the replaced book can say."""
    sights = json.loads(replaced.local(_SIGHTS) or "{}")
    reached: dict[str, dict[str, int]] = {}
    # In plain SQL, as the replaced book may be of an older format.
    for hash, body in replaced.sql(
        "SELECT hash, body FROM change WHERE position > 0 ORDER BY position"
    ):
        header = Header.from_bytes(body)
        sight = reached[hash] = {header.writer: header.seq}
        for earlier in header.seen:
            for writer, seq in reached.get(earlier, {}).items():
                sight[writer] = max(seq, sight.get(writer, 0))
        if header.stamp in lost:
            sights[header.stamp] = sight
    restored.set_local(_SIGHTS, as_json(sights))


def carry_origins(change: OpenChange, entries: Iterable[tuple[Header, str]]) -> None:
    """Record the origin of each entry, given with the lost change that made it."""
    store = change.store
    sights = json.loads(store.local(_SIGHTS) or "{}")
    for header, entry in entries:
        # One that was carried before keeps its first origin.
        if not store.get(CarriedOrigin, entry):
            origin = {"writer": header.writer, "seq": header.seq}
            seen = json.dumps(sights[header.stamp], sort_keys=True)
            change.put(CarriedOrigin, [origin | {"entry": entry, "seen": seen}])
    store.set_local(_SIGHTS, "")
