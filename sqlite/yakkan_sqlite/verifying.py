"""Finding damage in a book's file, in this process or in another.

It imports only the standard library, so that the other process starts at once.
"""

import hashlib
import os
import sqlite3
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

# The exit status of the other process. Not 0, which is also given for a status that was lost.
_SOUND = 77


def digest(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()[:32]


def findings(rows_of: Callable[[str], Iterable[Any]]) -> list[str]:
    """SQLite's own findings or, without any, each change or content that belies its hash."""
    found = [said for (said,) in rows_of("PRAGMA integrity_check(20)") if said != "ok"]
    for table in () if found else ("change", "content"):
        rows = rows_of(f"SELECT hash, CAST(body AS BLOB) FROM {table} ORDER BY rowid")
        found += [f"{table} {hash}" for hash, body in rows if digest(body) != hash]
    return found


@contextmanager
def verifier() -> Iterator[Callable[[Path], bool]]:
    """Give a function that has another process verify one file. Leaving ends that process.

    A thread would wait for the GIL at every row. True means sound. False says nothing, since
    the process may have failed or never begun.
    """
    command, silent = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent)
    except OSError:
        yield lambda path: False
        return
    orders = process.stdin
    assert orders

    def is_sound(path: Path) -> bool:
        with suppress(OSError, ValueError), orders:
            orders.write(os.fsencode(path.absolute()))
        return process.wait() == _SOUND

    try:
        yield is_sound
    finally:
        process.kill()
        process.wait()
        with suppress(OSError):
            orders.close()


if __name__ == "__main__" and (named := Path(os.fsdecode(sys.stdin.buffer.read()))).is_file():
    with closing(sqlite3.connect(named)) as book:
        sys.exit(1 if findings(book.execute) else _SOUND)
