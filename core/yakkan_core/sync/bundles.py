"""Bundles: changes and their content, cut into files of a bounded size."""

import json
import secrets
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from yakkan_core.sync.folder import BUNDLE
from yakkan_sqlite import journal
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.journal import Change, Content
from yakkan_sqlite.verifying import digest

LARGEST_BODY = 16 << 20


@dataclass(slots=True)
class Bundle:
    name: str
    changes: list[bytes] = field(default_factory=list)
    contents: list[bytes] = field(default_factory=list)
    # The bundles that hold the rest of its changes' content.
    needs: list[str] = field(default_factory=list)

    def to_bytes(self) -> bytes:
        sizes = {"changes": list(map(len, self.changes)), "contents": list(map(len, self.contents))}
        index = as_json(sizes | {"needs": self.needs}).encode()
        return b"".join([len(index).to_bytes(4), index, *self.changes, *self.contents])

    @classmethod
    def from_bytes(cls, name: str, body: bytes) -> "Bundle":
        end = 4 + int.from_bytes(body[:4])
        index = json.loads(body[4:end])
        edges = accumulate([*index["changes"], *index["contents"]], initial=end)
        pieces, count = [body[low:high] for low, high in pairwise(edges)], len(index["changes"])
        return cls(name, pieces[:count], pieces[count:], index["needs"])


def _content_of(store: Store, header: journal.Header) -> Iterator[bytes]:
    for hash, part in zip(header.parts, journal.parts_of(store, header), strict=True):
        hashes = [hash, *part.attached]
        for at in range(0, len(hashes), 500):
            wanted = set(hashes[at : at + 500])
            bodies = [one.body for one in store.find(Content, hash=wanted)]
            # Sent as it is, the folder would seem to hold a change that nobody can apply.
            if set(map(digest, bodies)) != wanted:
                raise store.troubled("damaged")
            yield from bodies


def bundled(store: Store, writer: str, hashes: Iterable[str]) -> Iterator[Bundle]:
    """A change goes into the bundle that holds the last of its content."""

    def empty() -> Bundle:
        return Bundle(f"{writer}-{secrets.token_hex(8)}{BUNDLE}")

    bundle, size = empty(), 0
    for hash in hashes:
        change = store.get(Change, hash)
        assert change is not None
        spanned = []
        for body in _content_of(store, journal.Header.from_bytes(change.body)):
            if size > LARGEST_BODY:
                yield bundle
                spanned.append(bundle.name)
                bundle, size = empty(), 0
            bundle.contents.append(body)
            size += len(body)
        bundle.changes.append(change.body)
        bundle.needs += spanned
    if bundle.changes:
        yield bundle
