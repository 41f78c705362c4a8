"""A half-hourly month on all five terms, as whole processes, beside NREL PySAM and the floor.

python benchmarks/month.py [CONTRACTS]    A book of that size (100,000) and one of a tenth.
python benchmarks/month.py BOOK           Only beside PySAM, on a book from `released.py --make`.
"""

import csv
import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from statistics import median

from measuring import Measured, python, yakkan
from mixed import MONTH, add_month, bill_afresh, open_book, sites_of

TURNS = 5
_FLOOR = """
import sqlite3, sys, numpy
runs = sqlite3.connect(sys.argv[1]).execute("SELECT body FROM run JOIN content ON hash = digest")
print(sum(int(numpy.frombuffer(body, "<i4").sum()) for (body,) in runs))
"""
_STACK = "import alembic.command, numpy, sqlmodel, strawberry, textual.app, typer, uvicorn"


def plain_reader(file: Path) -> tuple[float, int]:
    """What `csv.reader` takes to turn every value into a number, and how many there are."""
    began, values = time.perf_counter(), 0
    with file.open(encoding="utf-8", newline="") as text:
        for row in islice(csv.reader(text), 1, None):
            values += len([int(cell.replace(".", "")) for cell in row[2:]])
    return time.perf_counter() - began, values


def beside_peer(book: Path, count: int) -> Measured:
    """Take turns, so that the machine's moods weigh on both. Returns our median run."""
    if not find_spec("PySAM"):
        print("For PySAM, install the `benchmark` extra")
        return bill_afresh(book, MONTH)
    peer = [sys.executable, Path(__file__).with_name("peer.py"), book, MONTH]
    runs, answers = [], []
    for _ in range(TURNS):
        runs.append(bill_afresh(book, MONTH, times=1))
        answers.append(json.loads(subprocess.check_output(peer)))
    ours, theirs = [count / one.seconds for one in runs], [one["speed"] for one in answers]
    for name, speeds in (("Yakkan", ours), ("PySAM", theirs)):
        print(f"{name}, bills a second:", *(f"{one:,.0f}" for one in speeds))
    print(f"Ratio of the medians: {median(ours) / median(theirs):.2f}")
    print(f"Energy charges agree within {answers[0]['apart']:.2f} yen")
    return sorted(runs)[TURNS // 2]


def measure(count: int, compared: bool) -> dict[str, Measured]:
    with tempfile.TemporaryDirectory() as name:
        folder, sites = Path(name), sites_of(count)
        book, os.environ["YAKKAN_HOME"] = folder / "book.db", str(folder / "home")
        steps = {"import contracts": open_book(book, sites)}
        empty = book.stat().st_size
        steps["import half-hours"] = add_month(book, sites, MONTH)
        stored = book.stat().st_size
        if compared:
            _beside_plain_reader(folder, steps["import half-hours"], (stored - empty, stored))
        steps["bill"] = beside_peer(book, count) if compared else bill_afresh(book, MONTH)
        steps["floor: read the half-hours"] = python(folder, "-c", _FLOOR, book)
        first = next(one for one in sites if one.reading_day == 1)
        reading = (f"contract={first.code}", "from=2026-06-01", "read_on=2026-07-01")
        yakkan(book, "enter", "readings", *reading, "power_factor=90", "--replace")
        steps["bill after one changed reading"] = yakkan(book, "bill", "--month", MONTH)
        steps["issue, with the day's backup"] = yakkan(book, "issue", "--month", MONTH)
        with closing(sqlite3.connect(book)) as read:
            assert read.execute("SELECT count(*) FROM issued_bill").fetchone() == (count,)
        steps["export sqlite"] = yakkan(book, "export", "sqlite", folder / "export.db")
        (folder / "usb").mkdir()
        steps["first sync"] = yakkan(book, "sync", folder / "usb")
        return steps


def _beside_plain_reader(folder: Path, imported: Measured, sizes: tuple[int, int]) -> None:
    # The quicker of two, so that a slow minute cannot flatter the import.
    seconds, values = min(plain_reader(folder / "half-hours.csv") for _ in range(2))
    speed = seconds / imported.seconds
    print(f"Importing {values:,} half-hours: {speed:.2f} of csv.reader's speed")
    print(f"Bytes a value: {sizes[0] / values:.2f}; the whole book {sizes[1] / values:.2f}")


def start_up() -> None:
    with tempfile.TemporaryDirectory() as name:
        helped, stack = (
            sorted(python(Path(name), *command).seconds for _ in range(5))[2]
            for command in (("-m", "yakkan_cli", "--help"), ("-c", _STACK))
        )
    print(f"--help {helped:.2f} s; importing the stack {stack:.2f} s; ratio {helped / stack:.2f}")


def main(count: int) -> None:
    os.environ["YAKKAN_SYNC_PASSPHRASE"] = "benchmark"
    os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
    start_up()
    small, large = measure(count // 10, False), measure(count, True)
    print(f"| Step | {count // 10:,} | {count:,} | Ratio | Peak at {count:,} |")
    print("|---|---|---|---|---|")
    for step, one in large.items():
        times = f"{small[step].seconds:.1f} s | {one.seconds:.1f} s"
        ratio = one.seconds / small[step].seconds
        print(f"| {step} | {times} | {ratio:.1f} | {one.megabytes:.0f} MB |")


if __name__ == "__main__":
    given = sys.argv[1] if sys.argv[1:] else "100000"
    if given.isdigit():
        main(int(given))
    else:
        with closing(sqlite3.connect(given)) as kept:
            (contracts,) = kept.execute("SELECT count(*) FROM contract").fetchone()
        print(f"Peak memory: {beside_peer(Path(given), contracts).megabytes:.0f} MB")
