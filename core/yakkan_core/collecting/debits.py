"""Direct debit."""

import json

from sqlmodel import col, select

from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.collecting import Request, RequestLine


def invoices_in_open_requests(store: Store, customers: list[str]) -> set[str]:
    """The ids of invoices that a debit or a card is about to pay."""
    standing = select(Request.id).where(
        col(Request.cancelled).is_(None), Request.method != "convenience"
    )
    asked = col(RequestLine.request).in_(standing)
    lines = store.find(RequestLine, asked, outcome=None, customer=list(customers))
    return {id for line in lines for id, _, _ in json.loads(line.invoices)}
