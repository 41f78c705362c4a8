"""Rating a batch of contracts into rows for the draft table. It only reads the book."""

import gc
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import cache
from importlib.metadata import version
from io import FileIO
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from pydantic_core import to_json

import yakkan_tariffs
from yakkan_core.billing.bodies import Bodies
from yakkan_core.billing.cases import cases_of
from yakkan_core.billing.clashes import held_for_clashes
from yakkan_core.billing.doubts import held_for_doubts
from yakkan_core.billing.outcomes import Outcome, outcomes_of
from yakkan_core.catalogue.rates import rates_of
from yakkan_core.contracts.placement import placed_on
from yakkan_core.contracts.states import changes_by_contract
from yakkan_sqlite.journal import last_position
from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.contracts import Contract, ContractChange
from yakkan_tariffs.rates import Rates

BATCH = 1000
_iso = cache(date.isoformat)


class Batch(NamedTuple):
    # The state of the book that it was rated from.
    revision: int
    contracts: list[str]
    rows: list[tuple[Any, ...]]
    items: list[tuple[str, str]]


@cache
def release() -> str:
    """A fingerprint of all in the installed product that could change a bill."""
    # A new national holiday moves half-hours into another band.
    digest = hashlib.sha256(version("holidays").encode())
    for package in (Path(yakkan_tariffs.__file__).parent, Path(__file__).parents[1]):
        for folder, inner, names in os.walk(package):
            inner[:] = sorted(set(inner) - {"__pycache__"})
            for name in sorted(names):
                if name.endswith((".py", ".toml", ".csv")):
                    with FileIO(f"{folder}/{name}") as file:  # a Path costs more than the read
                        digest.update(file.readall())
    return digest.hexdigest()[:16]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector.

    A batch is many small objects without cycles. Searching them is time wasted.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class Rater:
    """Rates batches of contracts.

    It keeps what bills have in common from one batch to the next, until the book changes.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[int, tuple[Rates, Bodies]] = {}

    @collector_paused()
    def batch(self, month: str, contracts: list[str]) -> Batch:
        store = self._store
        with store.reading():
            revision = last_position(store)
            if revision not in self._known:
                self._known = {revision: (rates_of(store), Bodies())}
            rates, bodies = self._known[revision]
            # Bills that take the same steps are quicker side by side.
            alike = sorted(store.find(Contract, contract=contracts), key=attrgetter("plan"))
            cases = list(cases_of(store, rates, alike, month, as_they_are=True))
            cases = list(held_for_clashes(store, cases))
            changes = changes_by_contract(store, contracts)
        outcomes = held_for_doubts(store, rates, outcomes_of(rates, cases, month), month)
        # A month is billed whole, so all its periods go where the last does.
        ends = {
            case.contract.contract: case.period.last
            for case in cases
            if case.contract.contract in changes
        }
        rows = [_row(month, outcome, bodies, changes, ends) for outcome in outcomes]
        rows.sort(key=itemgetter(1, 2))  # the table's order
        listed = sorted((item.ref, item.to_json()) for item in bodies.take_items())
        return Batch(revision, contracts, rows, listed)


def _json(value: object) -> str:
    return to_json(value).decode()


def _row(
    month: str,
    outcome: Outcome,
    bodies: Bodies,
    changes: dict[str, list[ContractChange]],
    ends: dict[str, date],
) -> tuple[Any, ...]:
    case, bill, reasons = outcome
    contract, period = case.contract, case.period
    who = (month, contract.contract, _iso(period.first), _iso(period.close))
    if dated := changes.get(contract.contract):
        contract = placed_on(contract, dated, ends[contract.contract])
    payer = (contract.customer, contract.account or "")
    if bill is None:
        plan, expected = case.supply.state_on(period.first).plan, outcome.expected
        state = (plan, 1, expected and expected.isoformat(), *(None,) * 5, _json(reasons))
        return (*who, *payer, *state)
    sums = (bill.kwh, bill.total, bill.tax, bill.surcharge)
    warnings = _json(bill.warnings) if bill.warnings else None
    return (*who, *payer, bill.plan, 0, None, *sums, warnings, bodies.of(bill))
