"""A page of 50 bills with lines, over HTTP, from a large book and from one of 1,000 contracts.

python benchmarks/api.py [CONTRACTS]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlsplit

from measuring import household_files, yakkan

SMALL, ROUNDS = 1000, 21
PAGE = """query($after: String) { bills(month: "2026-06", first: 50, after: $after) {
  %s pageInfo { hasNextPage endCursor }
  edges { node { contract { code } kwh total lines { code amount clause } } } } }"""
SKIP = """query($after: String) {
  bills(month: "2026-06", first: 500, after: $after) { pageInfo { endCursor } } }"""
Ask = Callable[[str, str | None], Any]


@contextmanager
def served(count: int) -> Iterator[Ask]:
    with tempfile.TemporaryDirectory() as name:
        book = Path(name, "book.db")
        for kind, file in household_files(book.parent, count).items():
            yakkan(book, "import", kind, file)
        yakkan(book, "bill", "--month", "2026-06")
        command = [sys.executable, "-m", "yakkan_cli", "--db", str(book), "serve", "--port", "0"]
        env = os.environ | {"YAKKAN_HOME": str(book.parent / "home"), "YAKKAN_TOKEN": "benchmark"}
        headers = {"Authorization": "Bearer benchmark", "Content-Type": "application/json"}
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=env, encoding="utf-8") as server:

            def ask(query: str, after: str | None) -> Any:
                body = json.dumps({"query": query, "variables": {"after": after}})
                with closing(HTTPConnection(address)) as connection:
                    connection.request("POST", "/graphql", body, headers)
                    return json.load(connection.getresponse())["data"]["bills"]

            try:
                address = urlsplit(server.stdout.readline().strip()).netloc
                yield ask
            finally:
                server.terminate()


def middle(ask: Ask, count: int) -> str | None:
    after = None
    for _ in range(count // 1000):
        after = ask(SKIP, after)["pageInfo"]["endCursor"]
    return after


def milliseconds(ask: Ask, query: str, after: str | None) -> float:
    began = time.perf_counter()
    page = ask(query, after)
    taken = time.perf_counter() - began
    assert len(page["edges"]) == 50 and all(edge["node"]["lines"] for edge in page["edges"])
    return taken * 1000


def main(count: int) -> None:
    with served(SMALL) as small, served(count) as large:
        cases = {
            "first": (PAGE % "", (None, None)),
            "from the middle": (PAGE % "", (middle(small, SMALL), middle(large, count))),
            "first, with totalCount": (PAGE % "totalCount", (None, None)),
        }
        print(f"| Page | {SMALL:,} | {count:,} | Ratio |\n|---|---|---|---|")
        for name, (query, cursors) in cases.items():
            # In turns, so that other work on the machine weighs on both alike.
            turns = list(zip((small, large), cursors, strict=True))
            rounds = [[milliseconds(ask, query, at) for ask, at in turns] for _ in range(ROUNDS)]
            one, other = map(median, zip(*rounds, strict=True))
            print(f"| {name} | {one:.0f} ms | {other:.0f} ms | {other / one:.2f} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
