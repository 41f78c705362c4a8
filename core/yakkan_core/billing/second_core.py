"""A second process that rates batches of a large month. It reads the book and never writes.

It is started as a module, not forked, so it works alike on Windows and under any caller. It ends
when its pipe closes. Whatever it fails to deliver, the first process rates itself.
"""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from yakkan_core.billing.batches import Batch, Rater, release
from yakkan_sqlite.store import Store

_GONE = (OSError, EOFError, ValueError, pickle.PickleError)


class SecondCore:
    def __init__(self, book: Path) -> None:
        self.ready = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(book.absolute())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        assert self._process.stdin and self._process.stdout
        self._orders, self._answers = self._process.stdin, self._process.stdout
        # Starting takes a second, in which the first process goes on alone.
        self._greeting = threading.Thread(target=self._greet, daemon=True)
        self._greeting.start()

    def _greet(self) -> None:
        with suppress(*_GONE):
            self.ready = pickle.load(self._answers) == release()

    def order(self, month: str, contracts: list[str]) -> None:
        with suppress(*_GONE):
            pickle.dump((month, contracts), self._orders)
            self._orders.flush()

    def collect(self) -> list[Batch]:
        try:
            return [pickle.load(self._answers)]
        except _GONE:
            self.ready = False
            return []

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._orders.close()
        self._process.wait()
        self._greeting.join()
        self._answers.close()


def _serve(book: Path) -> None:
    rater = Rater(Store(book, RuntimeError))
    answer: object = release()
    with suppress(EOFError):
        while True:
            pickle.dump(answer, sys.stdout.buffer)
            sys.stdout.buffer.flush()
            answer = rater.batch(*pickle.load(sys.stdin.buffer))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
