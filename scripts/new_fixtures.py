"""Keep a book, a backup, a terms file and a sync folder of today's format for the tests."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from yakkan_cli.main import run
from yakkan_core.metering.staging import slot_name
from yakkan_sqlite.schema import FORMAT

FIXTURES = Path(__file__).parents[1] / "tests" / "fixtures"
TERMS = """format = 1
terms = "hokkaido"
amendment = "rise"
from = 2026-08-01

[plans.b.prices]
base = 518
"""
_DAY = ",".join(["0.125"] * 48)
_SLOTS = ",".join(map(slot_name, range(48)))
FILES = {
    "contracts": "contract,customer,name,plan,start,amperes,reading_day\n"
    "H-1,C-1,見本 太郎,hokkaido/b,2026-04-12,30,12\n",
    "readings": "contract,from,read_on,kwh\nH-1,2026-05-12,2026-06-12,270\n",
    "intervals": f"contract,date,{_SLOTS}\nH-1,2026-06-12,{_DAY}\n",
}


def make(folder: Path, work: Path) -> None:
    def yakkan(*arguments: object) -> None:
        if run(["--db", str(work / "book.db"), *map(str, arguments)]):
            raise SystemExit(f"Failed: {arguments}")

    for kind, rows in FILES.items():
        (work / "rows.csv").write_text(rows, encoding="utf-8")
        yakkan("import", kind, work / "rows.csv")
    yakkan("settings", "name=見本でんき", "registration_number=T9000000000000")
    yakkan("issue", "--month", "2026-06", "--date", "2026-06-20")
    yakkan("enter", "payments", "customer=C-1", "date=2026-06-25", "amount=10000")
    reading = ("contract=H-1", "from=2026-05-12", "read_on=2026-06-12", "kwh=260")
    yakkan("enter", "readings", *reading, "--replace")
    yakkan("correct", "--apply", "--date", "2026-06-28")
    yakkan("close", "--month", "2026-06")
    (folder / "terms.toml").write_text(TERMS, encoding="utf-8")
    yakkan("import", "terms", folder / "terms.toml")
    (folder / "sync").mkdir()
    yakkan("sync", folder / "sync")
    yakkan("backup", folder / "backup.db")
    shutil.copy(work / "book.db", folder)
    for name in ("book.db", "backup.db"):  # nearly empty pages need not be large
        with closing(sqlite3.connect(folder / name)) as file:
            file.executescript("PRAGMA page_size = 4096; VACUUM")


def main() -> None:
    folder = FIXTURES / f"format-{FORMAT}"
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as work:
        os.environ |= {"YAKKAN_HOME": work, "YAKKAN_SYNC_PASSPHRASE": "a sample passphrase"}
        # So that the files name no real person or machine.
        os.environ |= {"YAKKAN_USER": "clerk", "YAKKAN_MACHINE": "office"}
        make(folder, Path(work))


if __name__ == "__main__":
    main()
