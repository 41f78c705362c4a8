"""The quick way to read the usual case: runs that do not meet, laid end to end as bytes."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from typing import Any

from yakkan_sqlite.bulk import rows_of
from yakkan_sqlite.store import Store, as_json
from yakkan_tariffs.arrays import np
from yakkan_tariffs.usage import SLOTS, HalfHours, WattHours

STORED = "<i4"
DAY_BYTES = SLOTS * 4


@cache
def _ordinal(day: str) -> int:
    return date.fromisoformat(day).toordinal()


def runs_in_order(
    store: Store, contracts: list[str], months: list[str], column: str, rest: str
) -> Iterator[Any]:
    """Each run's contract, its first day and that column, a contract at a time.

    The order is the key's, without a sort. Were it any other, the runs would seem to meet.
    """
    return rows_of(
        store,
        f"SELECT contract, since, {column} FROM json_each(?) AS code CROSS JOIN json_each(?) AS due"
        f" CROSS JOIN run ON month = due.value AND contract = code.value {rest}",
        *(as_json(sorted(set(contracts))), as_json(months)),
    )


def joined(
    runs: Iterable[tuple[str, str, bytes | None]], day_bytes: int
) -> dict[str, tuple[int, bytes] | None]:
    """Each contract's first day and bytes, or None where its runs meet or one has no bytes."""
    found: dict[str, tuple[int, bytes] | None] = {}
    for contract, day, more in runs:
        since = _ordinal(day)
        if more is None:
            found[contract] = None
        elif contract not in found:
            found[contract] = since, more
        elif earlier := found[contract]:
            first, known = earlier
            gap = (since - first) * day_bytes - len(known)
            # These bytes read as −1, a missing value.
            found[contract] = (first, known + b"\xff" * gap + more) if gap >= 0 else None
    return found


def plain_half_hours(
    store: Store, contracts: list[str], months: list[str]
) -> dict[str, HalfHours | None]:
    """Each contract's half-hours, joined the quick way.

    None where runs overlay each other or are provisional; `load_runs` then tells.
    """
    content = "LEFT JOIN content ON hash = digest AND provisional IS NOT 1"
    runs = runs_in_order(store, contracts, months, "body", content)
    return {
        contract: found and HalfHours(date.fromordinal(found[0]), as_days(found[1]))
        for contract, found in joined(runs, DAY_BYTES).items()
    }


def as_days(body: bytes) -> WattHours:
    return np.ndarray((len(body) // DAY_BYTES, SLOTS), STORED, body)
