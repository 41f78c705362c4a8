"""Issued documents. They are written once, and never edited or deleted."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from sqlalchemy import Index
from sqlmodel import Field

from yakkan_sqlite.tables.record import Record, indexed, key


class Frozen(Record):
    """No draft depends on what was issued."""

    @classmethod
    def bears_on(cls, key: Mapping[str, Any]) -> str | None:
        return None


class Invoice(Frozen, table=True):
    """An invoice, a purchase's statement, a correction, or an old system's unpaid invoice.

    It is known by `id`, so that a number used twice after a takeover loses neither.
    """

    __table_args__ = (
        Index("ix_invoice_serial", "series", "serial"),
        Index("ix_invoice_customer_day", "customer", "day"),
        Record.__table_args__,
    )

    id: str = key()
    number: str = Field(index=True)
    kind: str
    series: str | None = None
    serial: int | None = None
    customer: str
    account: str = ""
    month: str | None = indexed()
    day: date = Field(index=True)
    due: date
    # With tax and interest. A correction that is carried or waived has a total of 0.
    total: int
    taxable: int = 0
    tax: int = 0
    interest: int = 0
    # `now`, `carry` or `waive`, for a correction.
    settlement: str | None = None
    message: str | None = None
    # JSON: the addressee and the way of paying, as they were.
    addressee: str | None = None
    # The exhibit that holds the retailer's details and the tax rate.
    retailer: str | None = None
    # For a purchase, the customer's own registration number.
    seller_number: str | None = None


class IssuedBill(Frozen, table=True):
    """A bill on an invoice (`revision` 0), or as a correction restated it.

    Its rows lie in the order of their arrival. In the order of its key, issuing a month would
    rewrite a page for each contract.
    """

    __tablename__ = "issued_bill"
    __table_args__ = (
        Index("ix_issued_bill_close", "contract", "close", "month", "invoice", "first_day"),
        Index("ix_issued_bill_invoice", "invoice", "contract", "month", "first_day"),
        # All that a month's sums read, without the lines.
        Index(
            "ix_issued_bill_sold",
            *("month", "contract", "revision", "invoice", "first_day", "close", "plan", "rules"),
            *("kwh", "total", "waived", "surcharge"),
        ),
    )

    contract: str = key()
    month: str = key()
    invoice: str = key()
    first_day: date = key()
    revision: int
    close: date
    plan: str
    kwh: int
    total: int
    tax: int
    surcharge: int
    interest_base: int
    # How much of `total` has been waived, up to this revision.
    waived: int = 0
    # JSON: the lines, as a draft has them, and what the bill was made from.
    body: str
    inputs: str
    # The exhibit that holds its plan's terms and rule of payment.
    rules: str


class InvoiceItem(Frozen, table=True):
    """What a document holds besides bills: a `charge`, `interest` or a `late_fee`."""

    __tablename__ = "invoice_item"

    invoice: str = key()
    place: int = key()
    kind: str
    # The charge's id, or the late bill.
    ref: str = Field(index=True)
    amount: int
    taxable: bool
    # JSON notes: its label, and its working.
    label: str
    working: str | None = None
    # JSON, for a charge that bears interest: the rule that it was invoiced under.
    late_terms: str | None = None
    # A charge's own date.
    charged_on: date | None = None


class Void(Frozen, table=True):
    invoice: str = key()
    day: date
    reason: str


class BillHold(Record, table=True):
    """A clerk keeps this bill from being issued, debited or chased."""

    __tablename__ = "bill_hold"

    contract: str = key()
    month: str = key()
    reason: str

    @classmethod
    def bears_on(cls, key: Mapping[str, Any]) -> str | None:
        return None


class Exhibit(Frozen, table=True):
    """What many documents share, kept once: a line's derivation, terms, the retailer."""

    __table_args__ = {}  # noqa: RUF012

    hash: str = key()
    body: str
