"""Timing whole processes, and the seeded books that they work on."""

import os
import random
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

HOUSEHOLD_PLANS = (
    "hokkaido/b,30,",
    "hokkaido/b,40,",
    "updater/tokyo-b,30,",
    "updater/kyushu-b,50,",
    "updater/kansai-a,,",
    "updater/chubu-c,,12",
)


class Measured(NamedTuple):
    seconds: float
    megabytes: float


def yakkan(book: Path, *arguments: object) -> Measured:
    """One command from process start to exit. Peak memory needs `wait4`, so not Windows."""
    return python(book.parent, "-m", "yakkan_cli", "--db", book, *arguments)


def python(folder: Path, *arguments: object) -> Measured:
    command = [sys.executable, *map(str, arguments)]
    environment = os.environ | {"YAKKAN_HOME": str(folder / "home")}
    for unusual in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED"):
        environment.pop(unusual, None)
    began = time.perf_counter()
    with (folder / "messages.txt").open("w+", encoding="utf-8") as messages:
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=messages, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            messages.seek(0)
            raise SystemExit(f"{command} exited {process.returncode}\n{messages.read(2000)}")
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    return Measured(time.perf_counter() - began, usage.ru_maxrss / per_megabyte)


def write_rows(path: Path, header: str, rows: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"{header}\n")
        file.writelines(f"{row}\n" for row in rows)
    return path


def household_files(folder: Path, count: int) -> dict[str, Path]:
    """Contracts read on twenty days of the month, and their readings for June 2026."""
    chance = random.Random(count)
    days = [chance.randint(2, 21) for _ in range(count)]
    contracts = (
        f"H-{at:06},C-{at:06},見本 {at},2025-04-01,{day},{chance.choice(HOUSEHOLD_PLANS)}"
        for at, day in enumerate(days)
    )
    readings = (
        f"H-{at:06},2026-05-{day:02},2026-06-{day:02},{chance.randint(40, 700)}"
        for at, day in enumerate(days)
    )
    header = "contract,customer,name,start,reading_day,plan,amperes,kva"
    return {
        "contracts": write_rows(folder / "contracts.csv", header, contracts),
        "readings": write_rows(folder / "readings.csv", "contract,from,read_on,kwh", readings),
    }
