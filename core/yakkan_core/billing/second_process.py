"""A second process that rates batches of a large month. It reads the book and never writes.

It is started afresh, not forked, so it works alike on Windows and under any caller. It ends
when its pipe closes. Nobody waits for it: what it has not delivered, the first process rates.
"""

import marshal
import pickle
import sys
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from yakkan_core.billing.batches import Batch, Rater, release
from yakkan_core.billing.second_core import take_process
from yakkan_sqlite.store import Store


class SecondProcess:
    """Rates `lots` in order, and puts each batch in `delivered`."""

    def __init__(self, book: Path, month: str, lots: list[list[str]]) -> None:
        self.delivered: deque[Batch] = deque()
        self._process = take_process()
        order = pickle.dumps((release(), book.absolute(), month, lots))
        self._listener = threading.Thread(target=self._listen, args=[order], daemon=True)
        self._listener.start()

    def _listen(self, order: bytes) -> None:
        orders, answers = self._process.stdin, self._process.stdout
        assert orders and answers
        with suppress(OSError, EOFError, ValueError, pickle.PickleError), answers:
            with orders:
                orders.write(order)
            while True:
                self.delivered.append(Batch(*marshal.loads(pickle.load(answers))))

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._listener.join()


def _send(answer: bytes) -> None:
    sys.stdout.buffer.write(answer)
    sys.stdout.buffer.flush()


def serve() -> None:
    ordered_by, book, month, lots = pickle.load(sys.stdin.buffer)
    if ordered_by != release():
        return
    rater = Rater(Store(book, RuntimeError))
    # The pipe is narrow and its reader is busy, so one batch is sent while the next is rated.
    with ThreadPoolExecutor(1) as sender:
        sent = sender.submit(_send, b"")
        for contracts in lots:
            # `marshal` is far quicker on rows, and `pickle` says where they end.
            answer = pickle.dumps(marshal.dumps(tuple(rater.batch(month, contracts)), 2))
            sent.result()
            sent = sender.submit(_send, answer)
