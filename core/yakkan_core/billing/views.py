"""Bills as front ends see them."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from pydantic_core import from_json

from yakkan_core.messages import Note, in_both, language, say
from yakkan_core.metering.estimates import MARK
from yakkan_tariffs.bill import Item
from yakkan_tariffs.money import plain

# The start of a stored line. Within a note's text, a quote would be escaped.
_REF = re.compile(r'\["([0-9a-f]{16})"')


@lru_cache(maxsize=4096)
def label_of(item: Item, lang: str) -> str:
    return " ".join(say(part, lang) for part in item.label)


class LineView(NamedTuple):
    item: Item
    quantity: Decimal | None
    price: Decimal | None
    amount: Decimal
    notes: tuple[Note, ...]

    def label(self, lang: str | None = None) -> str:
        return label_of(self.item, lang or language())

    @property
    def derivation(self) -> tuple[Note, ...]:
        """How the price was derived, and then what was done to this line."""
        return (*self.item.derivation, *self.notes)

    def as_json(self, explained: bool = False) -> dict[str, object]:
        line: dict[str, object] = {
            "code": self.item.code,
            "label": self.label("ja"),
            "label_en": self.label("en"),
            "quantity": None if self.quantity is None else plain(self.quantity),
            "unit": self.item.unit,
            "price": None if self.price is None else plain(self.price, 2),
            "amount": plain(self.amount, 2),
            "clause": self.item.clause,
        }
        if explained:
            line["derivation"] = [in_both(step) for step in self.derivation]
        return line


class Body(NamedTuple):
    lines: list[LineView]
    # `amperes`, `kva` or `kw`, and where they count `max_kw` and `power_factor`.
    facts: dict[str, Decimal]
    # What bears on the whole bill, such as the ratchet.
    notes: list[Note]


def notes_from(listed: list[list[object]]) -> list[Note]:
    return [Note._make(one) for one in listed]


def read_body(text: str, items: Mapping[str, Item]) -> Body:
    body = from_json(text)
    lines = [
        LineView(
            items[ref],
            Decimal(quantity) if quantity else None,
            Decimal(price) if price else None,
            Decimal(amount),
            tuple(notes_from(notes)) if notes else (),
        )
        for ref, quantity, price, amount, *notes in body["lines"]
    ]
    facts = {name: Decimal(value) for name, value in body["facts"].items()}
    return Body(lines, facts, notes_from(body["notes"]))


def refs_in(text: str) -> list[str]:
    return _REF.findall(text)


# Not frozen, which would make it three times as slow to build.
@dataclass(slots=True)
class Billed:
    """Whose period it is."""

    month: str
    contract: str
    customer: str
    customer_name: str
    account: str
    plan: str
    first_day: date
    last_day: date
    _: KW_ONLY
    site_name: str = ""
    department: str = ""
    budget_code: str = ""

    @property
    def title(self) -> str:
        """What tells it from the others in a list: the site's name, if any, and the customer's."""
        return f"{self.site_name}  {self.customer_name or self.customer}".strip()

    @property
    def code_and_site(self) -> str:
        return f"{self.contract} {self.site_name}".strip()

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1

    def held_for(self, *reasons: Note) -> "HeldView":
        head = {field.name: getattr(self, field.name) for field in fields(Billed)}
        return HeldView(**head, reasons=list(reasons), expected=None, waiting=False)

    def _head(self) -> dict[str, object]:
        return {
            "contract": self.contract,
            "customer": self.customer,
            "site_name": self.site_name or None,
            "department": self.department or None,
            "budget_code": self.budget_code or None,
            "plan": self.plan,
            "first_day": self.first_day.isoformat(),
            "last_day": self.last_day.isoformat(),
        }


@dataclass(slots=True)
class BillView(Billed):
    kwh: int
    total: int
    tax: int
    surcharge: int
    lines: list[LineView]
    facts: dict[str, Decimal]
    notes: list[Note]
    # The lines as they are stored.
    body: str = ""
    # The number of the invoice that this contract's month is on, once it is issued.
    invoice: str | None = None

    @property
    def estimated(self) -> bool:
        """Its use is agreed (協定), not metered. Known even where the lines were not read."""
        return f'["{MARK}",' in self.body or any(one.key == MARK for one in self.notes)

    def as_json(self, explained: bool = False) -> dict[str, object]:
        bill = self._head() | {
            "kwh": self.kwh,
            "total": self.total,
            "tax": self.tax,
            "surcharge": self.surcharge,
            "invoice": self.invoice,
            "estimated": self.estimated,
            "facts": {name: plain(value) for name, value in self.facts.items()},
            "lines": [line.as_json(explained) for line in self.lines],
        }
        if explained:
            bill["notes"] = [in_both(one) for one in self.notes]
        return bill


@dataclass(slots=True)
class HeldView(Billed):
    """A bill that is held, or that only waits for a reading that is not yet expected."""

    reasons: list[Note]
    expected: date | None
    waiting: bool

    @property
    def code(self) -> str:
        return self.reasons[0].code

    def message(self, lang: str | None = None) -> str:
        return " ".join(say(reason, lang) for reason in self.reasons)

    def as_json(self) -> dict[str, object]:
        expected = self.expected and self.expected.isoformat()
        return {**self._head(), "code": self.code, **in_both(*self.reasons), "expected": expected}


class WarningView(NamedTuple):
    reason: Note
    # Blank for a warning about the whole run.
    contract: str = ""

    def as_json(self) -> dict[str, object]:
        return {"contract": self.contract or None, "code": self.reason.code, **in_both(self.reason)}
