"""Starting the second process of a large month.

This imports nothing heavy, so that a command can start it first and load beside it.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from yakkan_sqlite.glance import has_contracts

# With fewer contracts to rate, starting a second process costs more than it saves.
WORTH_A_SECOND_CORE = 15_000
# Start-up makes no cycles worth searching for.
_START = (
    "import gc; gc.set_threshold(500_000);"
    " from yakkan_core.billing.second_process import serve; serve()"
)
_waiting: list[subprocess.Popen[bytes]] = []


def _has_second_core() -> bool:
    return (os.cpu_count() or 1) > 1


def worth_a_second_core(contracts: int) -> bool:
    return contracts >= WORTH_A_SECOND_CORE and _has_second_core()


def _start() -> subprocess.Popen[bytes]:
    command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)


def take_process() -> subprocess.Popen[bytes]:
    """A process that awaits its order. The caller must end it."""
    return _waiting.pop() if _waiting else _start()


@contextmanager
def head_start(book: Path) -> Iterator[None]:
    """Have a process waiting, if the book is large. Leaving ends it unless it was taken."""
    if _has_second_core() and has_contracts(book, WORTH_A_SECOND_CORE):
        with suppress(OSError):
            _waiting.append(_start())
    try:
        yield
    finally:
        while _waiting:
            with _waiting.pop() as unused:
                unused.kill()
