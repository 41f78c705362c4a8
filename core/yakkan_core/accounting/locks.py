"""Keeping imports out of closed months."""

from collections.abc import Callable

from yakkan_core.entry.entering import Entry
from yakkan_sqlite.tables.closing import Closed
from yakkan_sqlite.tables.record import Record


def refuse_closed(model: type[Record], field: str) -> Callable[[Entry], None]:
    """A kind's last check: no row may replace an entry that a closed month holds."""

    def verify(entry: Entry) -> None:
        for rows in entry.changed_rows(model):
            by_id = {row.values["id"]: row for row in rows}
            for closed in entry.store.find(Closed, entry=list(by_id)):
                entry.fault(by_id[closed.entry], field, "fault.closed")

    return verify
