"""The shared folder. Each machine writes only files that are named after itself."""

import os
import secrets
import stat
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from yakkan_core.refusal import refusal
from yakkan_core.syncing.sealing import HEAD_SIZE, Head, Seal, Unsealable, head_of

BUNDLE, STATE, _UNFINISHED = ".bundle", ".state", ".part"
# Far above what a bundle is cut to, so a larger file is none of ours.
_LARGEST = 256 << 20


class Listed(NamedTuple):
    name: str
    # Its size and time: while these stay, the file is not read again.
    seen: str


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.is_dir():
            raise refusal("fault.no_folder", path=path)

    def listed(self, suffix: str) -> list[Listed]:
        try:
            with os.scandir(self.path) as entries:
                found = [
                    (one.name, one.stat())
                    for one in entries
                    if one.name.endswith(suffix) and one.is_file()
                ]
        except OSError as error:
            raise refusal(
                "fault.no_folder.unreadable", path=self.path, detail=error.strerror
            ) from None
        # macOS leaves a `._` twin beside each file on a USB stick.
        return sorted(_listed(name, facts) for name, facts in found if not name.startswith("."))

    def read(self, name: str, size: int = _LARGEST) -> bytes:
        try:
            with (self.path / name).open("rb") as file:
                return file.read(min(size, os.fstat(file.fileno()).st_size))
        except OSError:
            raise Unsealable("damaged") from None

    def heads(self) -> list[Head]:
        """Whose folder this is, by its machines' state files, or else by its bundles."""
        for suffix in (STATE, BUNDLE):
            found: Counter[Head] = Counter()
            for name, _ in self.listed(suffix):
                with suppress(Unsealable):
                    found[head_of(self.read(name, HEAD_SIZE))] += 1
            if found:
                return [head for head, _ in found.most_common()]
        return []

    def seal(self, book: str, passphrase: str) -> Seal:
        heads = self.heads()
        ours = [head for head in heads if head.book == book]
        if heads and not ours:
            raise refusal("fault.other_book", path=self.path)
        if not passphrase:
            raise refusal("fault.passphrase.missing")
        seal = Seal(book, passphrase)
        if ours and seal.head.key_check not in [head.key_check for head in ours]:
            raise refusal("fault.passphrase", path=self.path)
        return seal

    def require_writable(self) -> None:
        # On Windows a folder's read-only mark means nothing, so only a write can tell.
        if os.name != "nt" and not self.path.stat().st_mode & (
            stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
        ):
            raise refusal("fault.no_folder.read_only", path=self.path)
        probe = self.path / f"{secrets.token_hex(8)}{_UNFINISHED}"
        try:
            probe.touch()
            probe.unlink()
        except OSError:
            raise refusal("fault.no_folder.read_only", path=self.path) from None

    def write(self, name: str, sealed: bytes) -> Listed:
        """It gets its name only when it is whole and on the disk."""
        unfinished = self.path / f"{name}{_UNFINISHED}"
        try:
            with unfinished.open("wb") as file:
                file.write(sealed)
                file.flush()
                os.fsync(file.fileno())
            return _listed(name, unfinished.replace(self.path / name).stat())
        except OSError as error:
            self.remove(unfinished.name)
            raise refusal(
                "fault.cannot_write", path=self.path / name, detail=error.strerror
            ) from None

    def remove(self, name: str) -> None:
        with suppress(OSError):
            (self.path / name).unlink()

    def tidy(self, writer: str) -> None:
        for name, _ in self.listed(_UNFINISHED):
            if name.startswith(writer):
                self.remove(name)


def _listed(name: str, facts: os.stat_result) -> Listed:
    return Listed(name, f"{facts.st_size} {facts.st_mtime_ns}")
