"""Whose debts are whose. A successor takes on all that its predecessors owed and were owed."""

from collections.abc import Iterable
from datetime import date

from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.relations import Succession


class Holders:
    def __init__(self, store: Store, as_of: date = date.max) -> None:
        found = store.find(Succession)
        self._successors = {one.customer: one.successor for one in found if one.since <= as_of}

    def of(self, customer: str) -> str:
        if customer not in self._successors:
            return customer
        passed = {customer}
        while customer in self._successors:
            customer = self._successors[customer]
            if customer in passed:  # two machines each named the other as successor
                return min(one for one in passed if one in self._successors.values())
            passed.add(customer)
        return customer

    def behind(self, customers: Iterable[str]) -> dict[str, str]:
        """Each code whose records these customers now hold, and which of them does."""
        wanted = dict.fromkeys(customers)  # in their order, in which SQLite finds them sooner
        if not self._successors:
            return dict(zip(wanted, wanted, strict=True))
        held = {code: self.of(code) for code in (*wanted, *self._successors)}
        return {code: holder for code, holder in held.items() if holder in wanted}
