"""Noting what a change touched, so that only the issued bills that read it are rated again."""

from collections.abc import Iterable, Mapping
from typing import Any

from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.invoices import Frozen
from yakkan_sqlite.tables.record import EVERY_CONTRACT, Record

# The local fact that names the release under which the touches are complete. While it is
# blank every issued bill is in doubt, and there is nothing to note.
TRACED_BY = "traced_by"

# Tables that rating never reads. One that is not listed touches every bill of the contract in
# its key or, if there is none, every bill.
_UNREAD = {
    *("customer", "customer_change", "account", "succession", "call_note", "letter"),
    *("application", "occurrence"),
    *("wheeling_charge", "cost"),
    *("issuer", "accounted", "carried_key", "carried_origin"),
    *(
        "posting",
        "charge",
        "waiver",
        "agreement",
        "bill_hold",
        "receipt",
        "bank_stretch",
        "remittance",
    ),
    *("mandate", "agency", "member", "request", "request_line", "payout", "payout_line"),
}
_SUBJECTS = {
    "reading": "since",
    "figure": "series area month",
    "reading_date": "reading_day",
    "issued_bill": "month",
    "old_bill": "month",
    "void": "invoice",
}
_DATED_BY = ("since", "day", "month")
# These move a reading into an earlier bill month than its days would.
_PLACING = ("month", "cycle_to")

_NOTE = """
INSERT INTO touch VALUES (?, ?, ?, ?, ?) ON CONFLICT (kind, contract, subject)
DO UPDATE SET since = min(since, excluded.since), added = added AND excluded.added
"""


def is_traced(store: Store, model: type[Record]) -> bool:
    """Whether edits to this table have to be noted."""
    kind = str(model.__tablename__)
    unread = kind in _UNREAD or (issubclass(model, Frozen) and kind not in _SUBJECTS)
    return not unread and bool(store.local(TRACED_BY))


def touch_of(
    kind: str, key: Mapping[str, Any], live: Mapping[str, Mapping[str, Any]] | None
) -> tuple[object, ...] | None:
    """A row for `touch`. `live` is the record's state before the edit, if it had one."""
    if kind == "setting" and key["name"] != "subsidy":
        return None
    subject = " ".join(str(key[name]) for name in _SUBJECTS.get(kind, "").split())
    days = [next((key[name] for name in _DATED_BY if name in key), "")]
    if kind == "reading" and live:
        days += [day for name in _PLACING for day in live.get(name, {}).values() if day]
    return kind, key.get("contract", EVERY_CONTRACT), subject, min(days), live is None


def note_touches(store: Store, touches: Iterable[tuple[object, ...] | None]) -> None:
    store.sql_many(_NOTE, [touch for touch in touches if touch])


def doubt_every_bill(store: Store) -> None:
    store.set_local(TRACED_BY, "")
