"""One sync: take in what the folder has and we lack, then write what it lacks."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from sqlmodel import col

from yakkan_core.actions import Progress, local_action, no_progress
from yakkan_core.book import Book, new_book
from yakkan_core.messages import note
from yakkan_core.refusal import Fault, refusal
from yakkan_core.replica.behind import (
    State,
    count_lacking,
    keep_states,
    keep_unread_bundles,
    lacking,
    reached,
)
from yakkan_core.replica.machines import Machine, forked_writers, list_machines
from yakkan_core.replica.suspects import add_suspects
from yakkan_core.settings import passphrase as passphrases
from yakkan_core.storage.sealing import Seal, Unsealable
from yakkan_core.sync.bundles import Bundle, bundled
from yakkan_core.sync.carried import settle_carried
from yakkan_core.sync.conflicts import Conflict, sift_suspects
from yakkan_core.sync.folder import BUNDLE, STATE, Folder, Listed
from yakkan_sqlite import identity, journal
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.journal import Change, KnownBundle
from yakkan_sqlite.verifying import digest

_OUR_BUNDLE = re.compile(rf"[0-9a-f]{{16}}-[0-9a-f]{{16}}\{BUNDLE}")


@dataclass(slots=True)
class Synced:
    # The changes that were applied here, and how many went to the folder.
    received: list[journal.Header] = field(default_factory=list)
    sent: int = 0
    # Kept whole, until what they had seen arrives or this machine is upgraded.
    waiting: int = 0
    # How many changes are known to exist and are not applied here, those that wait included.
    behind: int = 0
    conflicts: list[Conflict] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def as_json(self) -> dict[str, object]:
        fields = ("at", "machine", "user", "action", "detail")
        return {
            "received": len(self.received),
            "sent": self.sent,
            "waiting": self.waiting,
            "behind": self.behind,
            "changes": [{name: getattr(one, name) for name in fields} for one in self.received],
            "conflicts": [one.as_json() for one in self.conflicts],
            "warnings": [one.as_json() for one in self.warnings],
        }


@local_action
def sync(book: Book, path: Path | str, passphrase: str, progress: Progress = no_progress) -> Synced:
    """Every step can be repeated, so a sync that is cut short is finished by the next."""
    report = _exchange(book, path, passphrase, progress, whole=False)
    if report.conflicts and settle_carried(book):
        again = _exchange(book, path, passphrase, no_progress, whole=False)
        report.received += again.received
        report.sent += again.sent
        report.waiting, report.behind = again.waiting, again.behind
        report.conflicts = again.conflicts
    return report


def _exchange(
    book: Book, path: Path | str, passphrase: str, progress: Progress, whole: bool
) -> Synced:
    """With `whole`, a folder that lacks anything is refused before it is written to."""
    store, folder, report = book.store, Folder(Path(path)), Synced()
    seal = folder.seal(store.local("book"), passphrase) or _first_seal(book, passphrase)
    folder.require_writable()
    report.warnings += _follow_passphrase(book, seal)
    states = _states(folder, seal)
    doubted = {name for state in states.values() for name in state["damaged"]}
    # First, so that a sync that is cut short leaves the book knowing what it lacks.
    keep_states(store, states)
    sound, unsound = _take_in(store, folder, seal, doubted, progress)
    # What was received is committed last, so that a folder that fails leaves the book as it was.
    with store.writing():
        report.received = journal.apply_waiting(store)
        writer = _own_writer(store, report)
        add_suspects(store, report.received)
        unread = (name for name in unsound if not store.get(KnownBundle, name))
        keep_unread_bundles(store, filter(_OUR_BUNDLE.fullmatch, unread))
        report.behind = count_lacking(store)
        # A newer release's changes have arrived, and wait in the new book for an upgrade.
        if whole and (report.behind or not report.received) and not _newer_changes(store):
            raise refusal("fault.folder_incomplete", path=path)
        report.sent = _send(store, folder, seal, writer, sound)
        report.warnings += _clear_mended(store, folder, unsound)
        _write_state(store, folder, seal, writer, list(unsound))
        _report_waiting(store, report)
        if not (unsound or report.waiting):
            report.warnings += map(Fault, lacking(store))
        report.conflicts = sift_suspects(book)
    return report


def _clear_mended(store: Store, folder: Folder, unsound: dict[str, str]) -> list[Fault]:
    """Remove the bad bundles that have been written again. Returns a warning for each bad one."""
    warnings = []
    for name, why in list(unsound.items()):
        mended = why in ("damaged", "oversized") and _is_mended(store, name)
        if mended:
            folder.remove(name)
            del unsound[name]
        warnings.append(Fault(note(f"warning.bundle_{'mended' if mended else why}"), file=name))
    return warnings


def _write_state(store: Store, folder: Folder, seal: Seal, writer: str, damaged: list[str]) -> None:
    state = {
        "writer": writer,
        "machine": identity.machine_name(),
        "at": datetime.now(UTC).isoformat(timespec="seconds"),
        "reached": reached(store),
        "damaged": damaged,
    }
    folder.write(f"{writer}{STATE}", seal.sealed(as_json(state).encode()))
    keep_states(store, {writer: state})


@local_action
def join(
    book_path: Path,
    path: Path | str,
    passphrase: str,
    progress: Progress = no_progress,
    partial: bool = False,
) -> Synced:
    """Make a new copy of the book that a folder holds: all of it, unless `partial` is given."""
    folder = Folder(Path(path))
    heads = folder.heads()
    if not heads:
        raise refusal("fault.nothing_to_join", book=book_path, path=path)
    folder.seal(heads[0].book, passphrase)
    with new_book(book_path, joining=heads[0].book) as book:
        return _exchange(book, path, passphrase, progress, whole=not partial)


@local_action
def folder_status(book: Book, path: Path | str, passphrase: str) -> list[Machine]:
    """Each machine and how far behind it is. Nothing is exchanged."""
    folder = Folder(Path(path))
    if seal := folder.seal(book.store.local("book"), passphrase):
        keep_states(book.store, _states(folder, seal))
    return list_machines(book)


def sets_passphrase(book: Book, path: Path | str) -> bool:
    """Whether a sync with this folder gives the book its first passphrase."""
    return not (passphrases.has_passphrase(book) or Folder(Path(path)).heads())


def _first_seal(book: Book, typed: str) -> Seal:
    """The seal for an empty folder. A script changes the passphrase by giving a new one here."""
    if not typed and (scripted := passphrases.scripted()):
        seal = Seal(book.store.local("book"), scripted)
        if not (
            passphrases.is_current(book.store, seal) or passphrases.is_former(book.store, seal)
        ):
            return passphrases.new_seal(seal.head.book, scripted)
    return passphrases.own_seal(book.store, typed)


def _follow_passphrase(book: Book, seal: Seal) -> list[Fault]:
    """Take the folder's passphrase as the book's, so that a change reaches every laptop."""
    if passphrases.is_former(book.store, seal):
        return [Fault(note("warning.passphrase_former"))]
    changed = passphrases.has_passphrase(book) and not passphrases.is_current(book.store, seal)
    passphrases.adopt(book.store, seal)
    return [Fault(note("warning.passphrase_changed"))] if changed else []


def _states(folder: Folder, seal: Seal) -> dict[str, State]:
    """A state file only informs, so one that cannot be read is passed over."""
    states: dict[str, State] = {}
    for name, _ in folder.listed(STATE):
        with suppress(Unsealable):
            state = json.loads(seal.opened(folder.read(name)))
            if name == f"{state['writer']}{STATE}":
                states[state["writer"]] = state
    return states


def _remember(store: Store, listed: Listed, bundle: Bundle) -> KnownBundle:
    changes = " ".join(map(digest, bundle.changes))
    known = (listed.name, listed.seen, changes, " ".join(bundle.needs))
    store.sql_many("INSERT OR REPLACE INTO known_bundle VALUES (?, ?, ?, ?)", [known])
    return KnownBundle(name=listed.name, seen=listed.seen, changes=changes, needs=known[3])


def _take_in(
    store: Store, folder: Folder, seal: Seal, doubted: set[str], progress: Progress
) -> tuple[dict[str, KnownBundle], dict[str, str]]:
    """Read what is new, has changed, or gave another machine trouble. Nothing is applied yet."""
    known = {one.name: one for one in store.find(KnownBundle)}
    sound, unsound, unread = {}, {}, []
    for listed in folder.listed(BUNDLE):
        before = known.get(listed.name)
        if before and before.seen == listed.seen and listed.name not in doubted:
            sound[listed.name] = before
        else:
            unread.append(listed)
    for done, listed in enumerate(unread):
        progress(done, len(unread))
        try:
            bundle = Bundle.from_bytes(listed.name, seal.opened(folder.read(listed.name)))
        except Unsealable as unsealable:
            unsound[listed.name] = unsealable.why
            continue
        with store.writing():
            journal.keep_content(store, bundle.contents)
            for body in bundle.changes:
                journal.keep_change(store, body)
            sound[listed.name] = _remember(store, listed, bundle)
    return sound, unsound


def _own_writer(store: Store, report: Synced) -> str:
    """Changes under our identity that we did not make mean that another copy has it too."""
    forked = set(forked_writers(store)) & {header.writer for header in report.received}
    for name in sorted({one.machine for one in report.received if one.writer in forked}):
        report.warnings.append(Fault(note("warning.fork", machine=name)))
    if any(header.writer == store.local("writer") for header in report.received):
        identity.forget(store)
    return identity.confirm_writer(store)[0]


def _send(
    store: Store, folder: Folder, seal: Seal, writer: str, sound: dict[str, KnownBundle]
) -> int:
    whole = (one for one in sound.values() if all(name in sound for name in one.needs.split()))
    there = {hash for one in whole for hash in one.changes.split()}
    applied = store.sql("SELECT hash FROM change WHERE position NOT NULL ORDER BY position")
    absent = [hash for (hash,) in applied if hash not in there]
    for bundle in bundled(store, writer, absent):
        _remember(store, folder.write(bundle.name, seal.sealed(bundle.to_bytes())), bundle)
    return len(absent)


def _is_mended(store: Store, name: str) -> bool:
    """We once read the file whole, so we know that all it held has now been written again."""
    known = store.get(KnownBundle, name)
    if known is None:
        return False
    needing = store.find(KnownBundle, col(KnownBundle.needs).contains(name))
    hashes = {hash for one in (known, *needing) for hash in one.changes.split()}
    applied = store.count(Change, col(Change.position).is_not(None), hash=hashes)
    return bool(hashes) and applied == len(hashes)


def _newer_changes(store: Store) -> list[journal.Header]:
    waiting = store.find(Change, col(Change.position).is_(None))
    headers = (journal.Header.from_bytes(change.body) for change in waiting)
    return [
        header
        for header in headers
        if header.format > journal.CHANGE_FORMAT or journal.unknown_names(store, header)
    ]


def _report_waiting(store: Store, report: Synced) -> None:
    waiting = store.find(Change, col(Change.position).is_(None))
    report.waiting = len(waiting)
    if newer := _newer_changes(store):
        machines = ", ".join(sorted({one.machine for one in newer}))
        report.warnings.append(
            Fault(note("warning.upgrade", count=len(waiting), machines=machines))
        )
    elif waiting:
        report.warnings.append(Fault(note("warning.changes_waiting", count=len(waiting))))
