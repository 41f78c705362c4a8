"""A half-hourly book as it ages: its 25th month beside its first, and a year simulated.

python benchmarks/years.py [CONTRACTS]    10,000 by default.
"""

import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from measuring import write_rows, yakkan
from mixed import MONTH, add_month, bill_afresh, open_book, sites_of

from yakkan_tariffs.months import months_through, shift


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        book, sites = Path(name, "book.db"), sites_of(count)
        open_book(book, sites)
        months = months_through(MONTH, shift(MONTH, 24))
        add_month(book, sites, MONTH)
        young = Path(name, "young", "book.db")
        young.parent.mkdir()
        shutil.copy(book, young)
        for month in months[1:]:
            add_month(book, sites, month)
        # In turns, so that the machine's moods weigh on both.
        turns = [
            (bill_afresh(young, MONTH, times=1), bill_afresh(book, months[-1], times=1))
            for _ in range(7)
        ]
        first, last = (median(one.seconds for one in runs) for runs in zip(*turns, strict=True))
        print(f"Month 1: {first:.1f} s; month 25: {last:.1f} s; ratio {last / first:.2f}")
        year = months[:12]
        billed = sum(yakkan(book, "bill", "--month", month).seconds for month in year)
        dearer = write_rows(
            book.parent / "more.csv",
            "series,month,through,value",
            ["surcharge,2026-01,2028-12,5"],
        )
        span = ("--from", year[0], "--to", year[-1])
        seconds, megabytes = yakkan(book, "simulate", *span, "--indices", dearer)
        print(f"Billing 12 months: {billed:.1f} s; simulating them: {seconds:.1f} s")
        print(f"Ratio {seconds / billed:.2f}; peak {megabytes:.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
