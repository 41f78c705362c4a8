"""What rating gives back."""

import hashlib
import json
from collections.abc import Hashable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from yakkan_tariffs.money import SEN, ZERO, Exact, half_up, rounded
from yakkan_tariffs.notes import Note
from yakkan_tariffs.periods import Period


@dataclass(slots=True, eq=False)
class Item:
    """The part of a line that many bills share: its names, clause and price's derivation."""

    code: str
    charge: str
    kind: str
    label: tuple[Note, ...]
    unit: str
    clause: str
    derivation: tuple[Note, ...] = ()
    _ref: str = field(default="", init=False, repr=False)
    _json: str = field(default="", init=False, repr=False)

    def to_json(self) -> str:
        if not self._json:
            names = (self.code, self.charge, self.kind, self.label, self.unit, self.clause)
            parts = [*names, self.derivation]
            self._json = json.dumps(parts, ensure_ascii=False, separators=(",", ":"))
        return self._json

    @classmethod
    def from_json(cls, text: str) -> "Item":
        code, charge, kind, label, unit, clause, derivation = json.loads(text)
        names, steps = (tuple(Note(*one) for one in notes) for notes in (label, derivation))
        return cls(code, charge, kind, names, unit, clause, steps)

    @property
    def ref(self) -> str:
        """The hash that a stored line refers to its item by."""
        if not self._ref:
            self._ref = hashlib.sha256(self.to_json().encode()).hexdigest()[:16]
        return self._ref


class Line:
    """Many bills may hold the same one, so it is never changed."""

    __slots__ = ("amount", "exact", "group", "item", "notes", "price", "quantity")

    def __init__(
        self,
        item: Item,
        group: str,
        quantity: Decimal | None,
        price: Decimal | None,
        exact: Exact,
        notes: tuple[Note, ...] = (),
    ) -> None:
        self.item = item
        # The exact amounts of a group are summed, and then rounded to the yen.
        self.group = group
        self.quantity = quantity
        self.price = price
        self.exact = exact
        # At most two decimals; the rounding line holds the rest.
        self.amount = (
            (half_up(exact, SEN) or ZERO) if type(exact) is Decimal else rounded(exact, SEN)
        )
        # What was done to this line alone, such as proration.
        self.notes = notes


class Bill(NamedTuple):
    """Its twins hold the same lists, so it is never changed."""

    period: Period
    # The highest half-hour, in watt-hours; 0 where there are none.
    peak: int
    plan: str
    kwh: int
    total: int
    tax: int
    surcharge: int
    lines: list[Line]
    # `amperes`, `kva` or `kw`, and where they count `max_kw` and `power_factor`.
    facts: dict[str, Decimal]
    notes: list[Note]
    warnings: list[Note]
    # Bills of one `Rates` that have the same differ only in period and peak.
    likeness: Hashable | None = None

    def of_period(self, period: Period, peak: int) -> "Bill":
        return Bill(period, peak, *self[2:])
