"""`bill`, `issue` and the export beside the released version's, as whole processes.

python benchmarks/released.py PYTHON [CONTRACTS]    PYTHON has the released version installed.
python benchmarks/released.py PYTHON BOOK           Reuse one from `PYTHON released.py --make`.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import yakkan
from mixed import MONTH, add_month, open_book, sites_of

TURNS = 3


def turn(book: Path) -> dict[str, tuple[float, float]]:
    """Return each step's elapsed and CPU seconds on a copy of the book, once it is upgraded."""
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name) / "book.db"
        shutil.copyfile(book, copy)
        yakkan(copy, "issuer", "--confirm")
        steps = {
            "bill": ("bill", "--month", MONTH),
            "issue, with the day's backup": ("issue", "--month", MONTH),
            "export sqlite": ("export", "sqlite", copy.with_name("export.db")),
        }
        taken = {}
        for step, command in steps.items():
            before = sum(os.times()[2:4])
            taken[step] = (yakkan(copy, *command).seconds, sum(os.times()[2:4]) - before)
        return taken


def compare(released: str, book: str) -> None:
    theirs, ours = [], []
    for _ in range(TURNS):
        for python, turns in ((released, theirs), (sys.executable, ours)):
            turns.append(json.loads(subprocess.check_output([python, __file__, "--turn", book])))
    print("| Step | Released | Now | Ratio | Ratio of CPU time |\n|---|---|---|---|---|")
    for step in ours[0]:
        (was, was_cpu), (now, cpu) = (
            map(min, zip(*(taken[step] for taken in turns), strict=True))
            for turns in (theirs, ours)
        )
        print(f"| {step} | {was:.1f} s | {now:.1f} s | {now / was:.2f} | {cpu / was_cpu:.2f} |")


def main(released: str, count: str = "100000") -> None:
    if Path(count).is_file():
        return compare(released, count)
    with tempfile.TemporaryDirectory() as name:
        book = str(Path(name) / "book.db")
        subprocess.run([released, __file__, "--make", book, count], check=True)
        return compare(released, book)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--make", path, count]:
            sites = sites_of(int(count))
            open_book(Path(path), sites)
            add_month(Path(path), sites, MONTH)
        case ["--turn", path]:
            print(json.dumps(turn(Path(path))))
        case given:
            main(*given)
