"""Closed months, reports that were filed, and the old system's bills."""

from datetime import date

from yakkan_sqlite.tables.invoices import Frozen
from yakkan_sqlite.tables.record import indexed, key


class Closing(Frozen, table=True):
    month: str = key()
    day: date
    # JSON: the figures as they were printed.
    figures: str


class Closed(Frozen, table=True):
    """The month that an entry was posted to.

    Kept apart from the entry, so that one which another machine made before it heard of the
    closing posts to the next open month.
    """

    entry: str = key()
    month: str = indexed()


class FiledReport(Frozen, table=True):
    __tablename__ = "filed_report"

    first_month: str = key()
    last_month: str = key()
    filing: int = key()
    day: date
    body: str


class OldBill(Frozen, table=True):
    __tablename__ = "old_bill"

    contract: str = key()
    month: str = key()
    kwh: int | None = None
    total: int | None = None
