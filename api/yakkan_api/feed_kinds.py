"""The kinds of record that the feed tells of. An enum's values are the book's own names."""

from enum import Enum
from typing import Any

import strawberry

from yakkan_core.sync.feed import KINDS, TOOK_EFFECT

_KINDS = {
    "account": "A billing account of a customer.",
    "accounted": "A clerk accepted the loss of a machine's changes.",
    "agency": "A card or convenience store agency.",
    "agreement": "Instalments, or a new due date, for an invoice.",
    "application": "An application for supply.",
    "bank_stretch": "A run of a bank statement's lines whose balance is unbroken.",
    "bill_hold": "A clerk's hold on a bill.",
    "call_note": "A note on a customer.",
    "carried_key": "An idempotency key that was kept through a restore.",
    "carried_origin": "Where an entry that was kept through a restore was first made.",
    "charge": "A one-off charge or credit for the next invoice.",
    "closed": "The month that release 0.1.0 posted an entry to.",
    "closing": "The close of an accounting month.",
    "confirmation": "A clerk confirmed figures or an unusual value.",
    "contract": "A contract.",
    "contract_change": "A contract's plan or size from a day.",
    "contract_letter": "A contract document or a notice that was sent.",
    "cost": "One of a month's costs of supply.",
    "customer": "A customer.",
    "customer_change": "A customer's name or address from a day.",
    "demand": "A contract's highest demand in a month.",
    "equipment": "A line of an unmetered contract's lamps and appliances.",
    "estimate": "Agreed use for a period whose meter failed.",
    "event": "Something that happened to a supply, such as an outage.",
    "exhibit": "What many documents share, such as a line's derivation.",
    "figure": "A month's fuel price, surcharge or other published figure.",
    "filed_report": "A return that was filed.",
    "invoice": "An invoice, a correction, a purchase's statement or an old system's debt.",
    "invoice_item": "A charge, interest or late fee on an invoice.",
    "issued_bill": "A contract's bill on an invoice or a correction.",
    "issuer": "Which machine may issue invoices.",
    "letter": "A reminder or a notice of termination that was sent.",
    "mail": "An attempt to email a document.",
    "mandate": "The bank account that is debited, from a day.",
    "member": "What an agency calls a billing account.",
    "occurrence": "The start of a deadline in the terms.",
    "old_bill": "A bill of the old system, for a parallel run.",
    "option": "An option of its plan that a contract has.",
    "payment_receipt": "A receipt or a certificate of payments that was issued.",
    "payout": "A file that asks the bank to pay customers.",
    "payout_line": "One transfer of a payout.",
    "posting": "A payment, refund, write-off or deposit, or its reversal.",
    "price": "A contract's or a plan's price from a day.",
    "reading": "A meter reading.",
    "reading_date": "A day of the grid's reading calendar.",
    "receipt": "A transfer that reached the bank.",
    "remittance": "Money that an agency passed on.",
    "request": "A file that asks the bank or an agency to collect.",
    "request_line": "One billing account in a request, with its result.",
    "run": "A contract's half-hours of some days.",
    "setting": "A setting of the book.",
    "spot_day": "A day's market prices.",
    "statement": "A billing account's balance as an invoice stated it.",
    "succession": "A customer's contracts, debts and credit pass to another.",
    "terms_file": "A terms file of the book's own.",
    "void": "An invoice was voided.",
    "waiver": "No interest or fee is charged on an invoice.",
    "wheeling_charge": "What the grid operator charged for a site.",
}
_HAPPENINGS = {
    "made": "The record is new.",
    "edited": "Some of its fields were written.",
    "removed": "It was taken back.",
    TOOK_EFFECT: "A day that it bears has come. `fields` names that date.",
}


def _enum(name: str, description: str, values: dict[str, str | None]) -> Any:
    members = {key: strawberry.enum_value(key, description=said) for key, said in values.items()}
    made: Any = Enum(name, members)  # type: ignore[misc]
    return strawberry.enum(made, description=description)


FeedKind: Any = _enum("FeedKind", "A kind of record.", {kind: _KINDS.get(kind) for kind in KINDS})
FeedHappening: Any = _enum("FeedHappening", "What happened to a record.", {**_HAPPENINGS})
