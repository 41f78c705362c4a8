"""Changes that a restore took away, and carrying over what they had sent out or received.

The restored book keeps them unapplied, until a sync brings them back or a clerk accounts
for them.
"""

import json
from collections.abc import Collection, Iterator
from typing import Any

from yakkan_core.messages import Note, note
from yakkan_core.replica.origins import carry_origins, keep_sights
from yakkan_core.replica.suspects import Suspects, keep_suspects
from yakkan_sqlite import journal
from yakkan_sqlite.applying import Edit, load_live
from yakkan_sqlite.journal import Header
from yakkan_sqlite.shapes import record_kinds, shape_of
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.replicas import Accounted, CarriedKey
from yakkan_sqlite.writing import OpenChange

# Records of what happened outside the book, which no restore can take back.
MONEY = (
    *("request", "request_line", "posting", "receipt", "remittance", "payout", "payout_line"),
    "carried_origin",
)
PAPER = (
    *("invoice", "issued_bill", "invoice_item", "exhibit", "void", "waiver", "charge", "letter"),
    *("agreement", "payment_receipt", "statement", "contract_letter", "mail"),
)
# The actions that carry over what a restore lost, as the journal names them.
ACCEPT_LOSS, TAKE_OVER = "accept loss", "take over"
CARRYING_ACTIONS = (ACCEPT_LOSS, TAKE_OVER)
_PARTIES = ("customer", "account", "contract")
_LOST = "lost_changes"
_APPLIED = "SELECT stamp FROM change WHERE position NOT NULL"


def lost_changes(store: Store) -> list[Header]:
    """In the order in which they were applied, less those that have come back."""
    headers = [Header(*fields) for fields in json.loads(store.local(_LOST) or "[]")]
    listed = f"{_APPLIED} AND stamp IN (SELECT value FROM json_each(?))"
    stamps = as_json([header.stamp for header in headers])
    back = {stamp for (stamp,) in store.sql(listed, stamps)}
    return [header for header in headers if header.stamp not in back]


def record_lost_changes(replaced: Store, restored: Store) -> list[Header]:
    """Keep in the restored book the changes of the replaced one that it lacks."""
    kept = {stamp for (stamp,) in restored.sql(_APPLIED)}
    # In plain SQL, as the replaced book may be of an older format.
    applied = replaced.sql("SELECT stamp, body FROM change WHERE position > 0 ORDER BY position")
    taken = [Header.from_bytes(body) for stamp, body in applied if stamp not in kept]
    headers = [*lost_changes(replaced), *taken]
    with restored.writing():
        for hash in (hash for header in headers for hash in header.parts):
            journal.keep_content(restored, [journal.content(replaced, hash) or b""])
        for mail in _made(restored, headers, "mail")["mail"]:
            journal.keep_content(restored, _message_of(replaced, mail))
        restored.set_local(_LOST, as_json(headers))
        keep_sights(replaced, restored, {header.stamp for header in taken})
    return lost_changes(restored)


def _message_of(store: Store, mail: dict[str, Any]) -> list[bytes]:
    message = journal.content(store, mail.get("content") or "")
    return [message] if message else []


def _edits(
    store: Store, lost: list[Header], kinds: Collection[str]
) -> Iterator[tuple[str, list[Edit]]]:
    for header in lost:
        for part in journal.parts_of(store, header):
            yield from ((kind, edits) for kind, edits in part.edits if kind in kinds)


def _edits_to_carry(
    store: Store, lost: list[Header], kinds: Collection[str]
) -> Iterator[tuple[str, list[Edit]]]:
    """Leave out the copies that an earlier carrying made, of records that have since come back.

    They may have come back removed, as an import that was undone.
    """
    for header in lost:
        for kind, edits in _edits(store, [header], kinds):
            if header.action in CARRYING_ACTIONS:
                back = load_live(store, record_kinds()[kind], (edit.key for edit in edits))
                edits = [edit for edit in edits if edit.supersedes or edit.key not in back]
            yield kind, edits


def _row(kind: str, edit: Edit) -> dict[str, Any]:
    key = zip(shape_of(record_kinds()[kind]).key, edit.key, strict=True)
    return dict(key) | (edit.values or {})


def _made(store: Store, lost: list[Header], *kinds: str) -> dict[str, list[dict[str, Any]]]:
    made: dict[str, list[dict[str, Any]]] = {kind: [] for kind in kinds}
    for kind, edits in _edits(store, lost, kinds):
        made[kind] += [_row(kind, edit) for edit in edits if edit.what == "made"]
    return made


def postings_made_by(store: Store, header: Header) -> list[str]:
    return [row["id"] for row in _made(store, [header], "posting")["posting"]]


def _limited_entries(store: Store, lost: list[Header]) -> Iterator[tuple[Header, str]]:
    """The entries that were checked against others when they were made. A payment is not."""
    for header in lost:
        made = _made(store, [header], "posting", "remittance")
        for row in (*made["posting"], *made["remittance"]):
            if row.get("kind") != "payment":
                yield header, row["id"]


def lost_series(store: Store) -> set[str]:
    invoices = _made(store, lost_changes(store), "invoice")["invoice"]
    return {invoice["series"] for invoice in invoices if invoice.get("series")}


def describe_lost(store: Store, lost: list[Header]) -> Iterator[Note]:
    """Say what those changes had issued, requested and received."""
    made = _made(store, lost, "invoice", "letter", *MONEY)
    if numbers := sorted(row["number"] for row in made["invoice"] if row.get("series")):
        yield note("fault.lost.invoices", count=len(numbers), first=numbers[0], last=numbers[-1])
    for request in made["request"]:
        yen = [line["amount"] for line in made["request_line"] if line["request"] == request["id"]]
        yield note("fault.lost.request", day=request["day"], count=len(yen), amount=f"{sum(yen):,}")
    payments = [row for row in made["posting"] if row["kind"] == "payment"]
    if payments:
        customers = sorted({row["customer"] for row in payments})
        yield note(
            "fault.lost.payments",
            count=len(payments),
            amount=f"{sum(row['amount'] for row in payments):,}",
            customers=", ".join(customers[:10]) + (", …" if customers[10:] else ""),
        )
    if mail := _made(store, lost, "mail")["mail"]:
        yield note("fault.lost.mail", count=len(mail))
    others = sum(len(made[kind]) for kind in ("posting", "receipt", "remittance", "letter"))
    if count := others - len(payments):
        yield note("fault.lost.others", count=count)


def carry_over(change: OpenChange, kinds: Collection[str]) -> None:
    """Make again the lost records of those kinds, and stop waiting for the lost changes.

    They keep their keys, so each is still one record if a sync brings the original back.
    """
    store, named = change.store, set[object]()
    lost = lost_changes(store)
    for kind, edits in _edits_to_carry(store, lost, kinds):
        model = record_kinds()[kind]
        rows = [
            _row(kind, edit)
            for edit in edits
            if edit.what == "made" or (edit.values and store.get(model, *edit.key))
        ]
        for mail in rows if kind == "mail" else ():
            change.attach(_message_of(store, mail))
        change.put(model, rows)
        change.delete(model, [edit.key for edit in edits if edit.values is None])
        named.update(row.get(field) for row in rows for field in ("customer", "contract"))
    for kind, rows in _made(store, lost if named else [], *_PARTIES).items():
        model, field = record_kinds()[kind], "contract" if kind == "contract" else "customer"
        needed = (row for row in rows if row[field] in named)
        key = shape_of(model).key
        change.put(model, [row for row in needed if not store.get(model, *map(row.get, key))])
    for header in lost if "posting" in kinds else ():
        request = {"request_key": header.request_key, "request_hash": header.request_hash}
        postings = postings_made_by(store, header) if header.request_key else []
        change.put(
            CarriedKey, (request | {"change": header.stamp, "posting": id} for id in postings)
        )
    carry_origins(change, _limited_entries(store, lost) if "posting" in kinds else ())
    for writer, seq in {header.writer: header.seq for header in lost}.items():
        change.put(Accounted, [{"what": "carried", "writer": writer, "seq": seq}])
    if lost:
        keep_suspects(store, Suspects())
    store.set_local(_LOST, "")
