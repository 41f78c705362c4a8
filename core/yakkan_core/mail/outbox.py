"""Which documents wait to be emailed, and which of them must not go yet."""

import json
import secrets
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from yakkan_core.actions import action
from yakkan_core.book import JAPAN, Book, today
from yakkan_core.collection.dunning import STEPS
from yakkan_core.contracts.lookup import customer_named
from yakkan_core.documents.billing_accounts import Payers
from yakkan_core.documents.clerk_holds import invoices_on_hold
from yakkan_core.documents.mail_log import first_day
from yakkan_core.documents.payment_status import payment_statuses
from yakkan_core.documents.purchases import CORRECTIONS, FOR_PURCHASE, sign_of
from yakkan_core.intake.entry import batches
from yakkan_core.invoicing.review import CorrectionDue, corrections_due
from yakkan_core.messages import Note, in_both, note
from yakkan_core.parsing import values
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.invoices import Invoice, IssuedBill, Void
from yakkan_sqlite.tables.ledger import IssuedStatement
from yakkan_sqlite.tables.mail import Mail
from yakkan_sqlite.tables.relations import Letter
from yakkan_sqlite.verifying import digest

INVOICE_KINDS = (*FOR_PURCHASE, *FOR_PURCHASE.values())

_INVOICES = """
SELECT id, number, kind, customer, account, month, day FROM invoice
WHERE ({}) AND kind <> 'debt' AND json_extract(addressee, '$[5]') = 'email'
  AND json_extract(addressee, '$[4]') <> '' AND id NOT IN (SELECT invoice FROM void)
"""
# Release 0.1.0 wrote no statement. Its documents went out by the retailer's own means.
_SINCE = """
day >= ?1 AND (kind LIKE 'purchase%' OR EXISTS (SELECT 1 FROM statement WHERE invoice = id))
AND NOT EXISTS (SELECT 1 FROM mail WHERE document = invoice.id)
"""
_TRIED = "id IN (SELECT document FROM mail WHERE state IN ('deferred', 'again'))"
_OF_MONTH = "month = ?1 OR id IN (SELECT invoice FROM issued_bill WHERE month = ?1 AND revision)"
_BY_ID = "id IN (SELECT value FROM json_each(?1))"
# Nor did it keep a reminder's wording.
_REMINDERS = """
SELECT step, customer, account, day, customer, account, day, step FROM letter
WHERE day >= ? AND json_extract(body, '$.addressee[5]') = 'email'
  AND json_extract(body, '$.addressee[4]') <> '' AND json_type(body, '$.wording') NOT NULL
"""
_LETTERS = """
SELECT 'letter', customer, account, day, contract, kind, about, gist, day FROM contract_letter
WHERE day >= ? AND delivery = 'email'
"""
_RECEIPTS = """
SELECT kind, customer, '', day, id FROM payment_receipt WHERE day >= ? AND delivery = 'email'
"""


@dataclass(frozen=True, slots=True)
class Outgoing:
    """A document that was made for an account that takes email."""

    document: str
    number: str
    # A kind of invoice, a step of chasing, `letter`, `receipt` or `certificate`.
    kind: str
    customer: str
    account: str
    month: str | None
    day: date
    # Its key in its own table.
    key: tuple[str, ...]
    # The account's address today. Blank if it has none, or has gone back to paper.
    email: str = ""
    # Why it cannot go yet.
    held: Note | None = None

    def as_json(self) -> dict[str, object]:
        shown = ("number", "kind", "customer", "month", "email")
        reason = in_both(self.held) if self.held else {}
        return {name: getattr(self, name) for name in shown} | reason


def new_attempt(outgoing: Outgoing, state: str) -> dict[str, object]:
    """Make a row for the log."""
    row = {name: getattr(outgoing, name) for name in ("document", "number", "kind", "customer")}
    row |= {"id": secrets.token_hex(8), "month": outgoing.month, "email": outgoing.email}
    return row | {"at": datetime.now(JAPAN).isoformat(timespec="milliseconds"), "state": state}


def rows_of(store: Store, query: str, only: str | None, *parameters: object) -> Sequence[Any]:
    """Run a query that ends in its conditions, for everyone or through one customer's index."""
    if only is None:
        return store.sql(query, *parameters)
    return store.sql(f"{query} AND customer = ?{len(parameters) + 1}", *parameters, only)


def _invoices(
    store: Store, condition: str, only: str | None, *parameters: object
) -> Iterator[Outgoing]:
    rows = rows_of(store, _INVOICES.format(condition), only, *parameters)
    for id, number, kind, *whose, day in sorted(rows, key=lambda row: (row[-1], row[1])):
        customer, account, month = whose
        yield Outgoing(id, number, kind, customer, account, month, date.fromisoformat(day), (id,))


def _letters(store: Store, since: date, only: str | None = None) -> Iterator[Outgoing]:
    for query in (_REMINDERS, _LETTERS, _RECEIPTS):
        for kind, customer, account, day, *key in rows_of(store, query, only, since.isoformat()):
            name = "L-" + digest(as_json([kind, *key]).encode())[:12].upper()
            dated = date.fromisoformat(day)
            yield Outgoing(name, name, kind, customer, account or "", None, dated, tuple(key))


def documents_named(store: Store, documents: Collection[str]) -> list[Outgoing]:
    """Find documents by what the log calls them. A void one is left out."""
    if not documents:
        return []
    letters = (letter for letter in _letters(store, date.min) if letter.document in documents)
    return [*_invoices(store, _BY_ID, None, as_json(list(documents))), *letters]


def taken(store: Store, documents: Collection[str]) -> set[str]:
    """Return those that have gone, may have gone, or go on paper."""
    query = """SELECT document FROM mail WHERE document IN (SELECT value FROM json_each(?))
    AND state NOT IN ('deferred', 'again')"""
    return {document for (document,) in store.sql(query, as_json(list(documents)))}


def _unsent(store: Store, month: str | None, only: str | None) -> list[Outgoing]:
    if month:
        found = list(_invoices(store, _OF_MONTH, only, month))
    else:
        since = first_day(store)
        tried = {mail.document for mail in store.find(Mail, state=["deferred", "again"])}
        letters = _letters(store, date.min if tried else since, only)
        found = [
            *_invoices(store, _TRIED, only),
            *_invoices(store, _SINCE, only, since.isoformat()),
            *(letter for letter in letters if letter.day >= since or letter.document in tried),
        ]
    gone = taken(store, [outgoing.document for outgoing in found])
    return [outgoing for outgoing in found if outgoing.document not in gone]


def _debts_in(book: Book, outgoing: Outgoing) -> list[str]:
    """The ids of the invoices that a reminder chases and that are still unpaid."""
    letter = book.store.get(Letter, *outgoing.key[:2], outgoing.day, outgoing.kind)
    assert letter is not None
    numbers = [number for number, *_ in json.loads(letter.body)["unpaid"]]
    ids = [invoice.id for invoice in book.store.find(Invoice, number=numbers)]
    return [id for id, paid in payment_statuses(book, ids).items() if paid.unpaid]


def _doubted(store: Store, outgoing: Outgoing, due: Sequence[CorrectionDue]) -> int:
    """By how much today's records would change what an invoice or a correction asks for."""
    debts, restated = {outgoing.document}, set()
    if outgoing.kind in CORRECTIONS:
        restated = {(b.contract, b.month) for b in store.find(IssuedBill, invoice=debts)}
    if (statement := store.get(IssuedStatement, outgoing.document)) and statement.arrears:
        debts.update(json.loads(statement.arrears))
    bills = (b for b in due if b.invoice in debts or (b.contract, b.month) in restated)
    return sum(bill.difference for bill in bills)


def as_of_now(book: Book, documents: Sequence[Outgoing]) -> Iterator[Outgoing]:
    """Give each document today's address and any reason to wait, and drop what needs no sending.

    It may write, so do not call it within `store.reading()`.
    """
    store = book.store
    if not documents:
        return
    due = corrections_due(store, {outgoing.customer for outgoing in documents})
    changed = [bill for bill in due if bill.difference]
    on_hold = invoices_on_hold(store)
    for batch in batches(documents):
        payers = Payers(book, [outgoing.customer for outgoing in batch], today())
        void = store.find(Void, invoice=[outgoing.document for outgoing in batch])
        voided = {voiding.invoice for voiding in void}
        for outgoing in (outgoing for outgoing in batch if outgoing.document not in voided):
            debts, change = [outgoing.document], 0
            if outgoing.kind in STEPS:
                if not (debts := _debts_in(book, outgoing)):
                    continue
                change = sum(bill.difference for bill in changed if bill.invoice in debts)
            elif outgoing.kind in INVOICE_KINDS and changed:
                change = sign_of(outgoing.kind) * _doubted(store, outgoing, changed)
            held = next((on_hold[debt] for debt in debts if debt in on_hold), None)
            if held is None and change < 0:
                held = note("mail.awaits_correction", difference=f"{change:,}")
            to = payers.addressee((outgoing.customer, outgoing.account))
            yield replace(outgoing, email=to.email if to.delivery == "email" else "", held=held)


@action
def waiting_mail(
    book: Book, month: str | None = None, customer: str | None = None
) -> list[Outgoing]:
    """List what has not been emailed. With a month, its invoices and corrections of any age."""
    month = month and values.read(values.month, month, "month")
    code = None if customer is None else customer_named(book, customer).customer
    with book.store.reading():
        unsent = _unsent(book.store, month, code or None)
    return list(as_of_now(book, unsent))
