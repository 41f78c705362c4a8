"""Monthly readings imported and billed, at 10,000 and at 100,000 contracts."""

import tempfile
from pathlib import Path

from measuring import Measured, household_files, yakkan


def measure(count: int) -> dict[str, Measured]:
    with tempfile.TemporaryDirectory() as name:
        book = Path(name, "book.db")
        files = household_files(book.parent, count)
        steps = {
            f"import {kind}": yakkan(book, "import", kind, file) for kind, file in files.items()
        }
        return steps | {"bill": yakkan(book, "bill", "--month", "2026-06")}


def main() -> None:
    small, large = measure(10_000), measure(100_000)
    for steps in (small, large):
        seconds, megabytes = zip(*steps.values(), strict=True)
        steps["all"] = Measured(sum(seconds), max(megabytes))
    print("| Step | 10,000 | 100,000 | Ratio | Peak at 100,000 |\n|---|---|---|---|---|")
    for step, one in large.items():
        ratio = one.seconds / small[step].seconds
        times = f"{small[step].seconds:.1f} s | {one.seconds:.1f} s"
        print(f"| {step} | {times} | {ratio:.1f} | {one.megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
