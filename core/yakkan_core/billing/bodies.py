"""Writing a draft's body: its lines, facts and notes as JSON. `views.py` reads it."""

from collections.abc import Hashable

from pydantic_core import to_json

from yakkan_tariffs.bill import Bill, Item
from yakkan_tariffs.notes import Note


class Bodies:
    """Writes the bodies of one `Rates`' bills, and gathers the items that their lines name."""

    def __init__(self) -> None:
        self._items: set[Item] = set()
        self._of_twins: dict[Hashable, tuple[str, list[Item]]] = {}

    def of(self, bill: Bill) -> str:
        if not (written := self._of_twins.get(bill.likeness)):
            written = _body(bill), [line.item for line in bill.lines]
            if bill.likeness:
                self._of_twins[bill.likeness] = written
        self._items.update(written[1])
        return written[0]

    def take_items(self) -> set[Item]:
        """The items that were named since the last call."""
        items, self._items = self._items, set()
        return items


def _listed(notes: list[Note] | tuple[Note, ...]) -> str:
    # Plain tuples, since a named one takes four times as long to write.
    return to_json([*map(tuple, notes)]).decode()


def _body(bill: Bill) -> str:
    """Only notes hold users' text. The rest is hashes, numbers and our own names."""
    lines = []
    for line in bill.lines:
        quantity = "" if line.quantity is None else line.quantity
        price = "" if line.price is None else line.price
        end = f",{_listed(line.notes)[1:]}" if line.notes else "]"
        lines.append(f'["{line.item.ref}","{quantity!s}","{price!s}","{line.amount!s}"{end}')
    facts = ",".join([f'"{name}":"{value!s}"' for name, value in bill.facts.items()])
    notes = _listed(bill.notes) if bill.notes else "[]"
    return f'{{"lines":[{",".join(lines)}],"facts":{{{facts}}},"notes":{notes}}}'
