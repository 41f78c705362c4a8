"""Money that two machines each posted within its limit, and that together may pass it."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import Any

from yakkan_core.collection.cash_application import receipt_named, write_aside
from yakkan_core.collection.doubles import posted_by_retries, typed_and_collected, unreversed
from yakkan_core.collection.remittances import write_negation
from yakkan_core.contracts.holders import Holders
from yakkan_core.ledger.movements import EFFECTS
from yakkan_core.ledger.postings import write_posting, write_reversal
from yakkan_core.messages import note, say
from yakkan_core.replica.concurrency import are_strangers
from yakkan_core.sync.sides import Conflict, Side, author_of, side_of
from yakkan_sqlite.shapes import Plain
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.ledger import Posting
from yakkan_sqlite.tables.receipts import Receipt, Remittance
from yakkan_sqlite.writing import OpenChange

_LISTED = "(SELECT value FROM json_each(?1))"
_OVERSPENT = """
SELECT id FROM receipt AS line WHERE +offsets IS NULL AND amount > 0
  AND amount + (SELECT coalesce(sum(amount), 0) FROM receipt WHERE offsets = line.id)
    < (SELECT coalesce(sum(amount), 0) FROM posting WHERE receipt = line.id AND kind = 'payment')
"""
_RECEIPTS_OF = f"""AND id IN (SELECT receipt FROM posting WHERE id IN {_LISTED}
  UNION SELECT offsets FROM receipt WHERE id IN {_LISTED})"""
# Two postings that draw on one debt, credit or deposit.
_RIVALS = """
SELECT DISTINCT min(ours.id, other.id), max(ours.id, other.id) FROM posting AS ours
CROSS JOIN posting AS other ON other.customer = ours.customer AND other.id <> ours.id
  AND (other.version <> ours.version OR ours.id IN (SELECT entry FROM carried_origin))
WHERE CASE ours.kind
    WHEN 'refund' THEN other.kind = ours.kind
    WHEN 'write_off' THEN other.kind = ours.kind AND coalesce(other.invoice = ours.invoice, 1)
    WHEN 'interest_waived' THEN other.kind = ours.kind AND other.reference = ours.reference
    ELSE other.kind IN ('deposit_return', 'deposit_set_off') END
  AND ours.kind IN ('refund', 'write_off', 'interest_waived', 'deposit_return', 'deposit_set_off')
  AND +ours.reverses IS NULL AND +other.reverses IS NULL
  AND NOT EXISTS (SELECT 1 FROM posting WHERE reverses IN (ours.id, other.id))
"""

# One remittance, entered with two fees.
_REMITTED_TWICE = """
SELECT DISTINCT min(ours.id, other.id), max(ours.id, other.id) FROM remittance AS ours
JOIN remittance AS other USING (agency, day, amount)
WHERE ours.fee <> other.fee AND amount > 0
  AND NOT EXISTS (SELECT 1 FROM remittance WHERE id IN (ours.id || '-r', other.id || '-r'))
"""
# A deposit was taken back on one machine, and returned or set off on another.
_OVERDRAWN = f"""
SELECT customer FROM posting INDEXED BY ix_posting_kind
WHERE kind IN ({", ".join(repr(kind) for kind, effect in EFFECTS.items() if effect.deposit)})
{{narrowed}} GROUP BY customer
HAVING sum(iif(kind LIKE '%deposit', amount, -amount)) < 0
"""
_DEPOSITORS = f"""AND customer IN (
  SELECT customer FROM posting WHERE id IN {_LISTED} AND kind LIKE '%deposit%')"""


def _among(store: Store, query: str, narrowed: str, ids: list[str] | None) -> Sequence[Any]:
    return store.sql(query) if ids is None else store.sql(query + narrowed, as_json(ids))


def overspent_receipts(store: Store, ids: list[str] | None) -> list[str]:
    """Of the receipts that those postings or offsets are of, or of all."""
    return [id for (id,) in _among(store, _OVERSPENT, _RECEIPTS_OF, ids)]


def spent_from(store: Store, receipt: str) -> list[Posting]:
    """Its payments and the discounts that settled them, unless reversed."""
    made = store.find(Posting, receipt=receipt)
    customers = {one.customer for one in made}
    made += store.find(Posting, customer=customers, kind="discount", reference=receipt)
    return unreversed(store, made)


def take_back(postings: list[Posting], change: OpenChange, receipt: str | None = None) -> None:
    """As of their own days, so that the same choice on two machines is one change."""
    reason = say(note("conflict.taken_back"), "ja")
    for one in postings:
        write_reversal(change, one, one.day, reason)
    if receipt and (view := receipt_named(change.store, receipt)).left < 0:
        write_aside(change, view, view.left, reason)


def unseen_rivals(
    store: Store, model: type[Posting | Remittance], ids: list[str] | None
) -> Iterator[list[Any]]:
    """Pairs of which neither was checked against the other."""
    query = _RIVALS if model is Posting else _REMITTED_TWICE
    for pair in sorted(map(list, _among(store, query, f"AND ours.id IN {_LISTED}", ids))):
        both: list[Any] = store.find(model, id=pair)
        if are_strangers(store, model, *both):
            yield both


def of_receipts(store: Store, ids: list[str] | None) -> Iterator[Conflict]:
    for id in overspent_receipts(store, ids):
        receipt, spent, sides = receipt_named(store, id), spent_from(store, id), []
        for stamp in sorted({stamp for one in spent for stamp in one.version.split(",")}):
            kept = [one for one in spent if stamp in one.version.split(",")]
            paid = sum(one.amount for one in kept if one.kind == "payment")
            values: dict[str, Plain] = {
                name: " ".join(sorted({getattr(one, name) or "" for one in kept})).strip()
                for name in ("customer", "invoice")
            } | {"spread": paid}
            if paid <= receipt.amount - receipt.cancelled:
                keep = partial(take_back, [one for one in spent if one not in kept], receipt=id)
                sides.append(Side(values, author_of(store, stamp), keep))
        if offsets := store.find(Receipt, offsets=id):
            values = {"set_aside": receipt.set_aside, "cancelled": receipt.cancelled}
            author = author_of(store, ",".join(one.version for one in offsets))
            sides.append(Side(values, author, partial(take_back, spent, receipt=id)))
        facts = {"amount": f"{receipt.amount:,}", "day": receipt.day}
        facts["customers"] = ", ".join(sorted({posting.customer for posting in spent}))
        yield Conflict(note("conflict.double_receipt", **facts), "receipt", {"id": id}, sides)


def of_postings(store: Store, ids: list[str] | None) -> Iterator[Conflict]:
    for both in unseen_rivals(store, Posting, ids):
        sides = [
            side_of(store, ours, "id kind day amount", partial(take_back, [other]))
            for ours, other in (both, both[::-1])
        ]
        key: dict[str, Plain] = {"customer": both[0].customer}
        yield Conflict(note("conflict.double_posting"), "posting", key, sides)
    for both in unseen_rivals(store, Remittance, ids):
        sides = [
            side_of(store, ours, "id day amount fee", partial(write_negation, other))
            for ours, other in (both, both[::-1])
        ]
        key = {"agency": both[0].agency}
        yield Conflict(note("conflict.double_remittance"), "remittance", key, sides)


def of_typed_payments(store: Store, ids: list[str] | None) -> Iterator[Conflict]:
    """Either side keeps the bank's record, so that opposite choices cannot lose the money."""
    for collected, typed in typed_and_collected(store, ids):
        amount, first = sum(payment.amount for payment in typed), typed[0]
        sides = [
            Side(
                {"id": paid[0].id, "method": paid[0].method}
                | {"amount": sum(payment.amount for payment in paid)},
                author_of(store, paid[0].version),
                partial(take_back, typed),
            )
            for paid in (collected, typed)
        ]
        facts = {"customer": first.customer, "day": first.day, "amount": f"{amount:,}"}
        reason = note("conflict.double_payment", **facts)
        yield Conflict(reason, "posting", {"customer": first.customer}, sides)


def of_retries(store: Store, ids: list[str] | None) -> Iterator[Conflict]:
    """The earliest is the only side, so that two machines' choices cannot lose the money."""
    for first, spare in posted_by_retries(store, ids):
        side = side_of(store, first, "id kind day amount", partial(take_back, spare))
        facts = {"customer": first.customer, "day": first.day, "amount": f"{first.amount:,}"}
        key: dict[str, Plain] = {"customer": first.customer}
        yield Conflict(note("conflict.double_retry", **facts), "posting", key, [side])


def of_deposits(store: Store, ids: list[str] | None) -> Iterator[Conflict]:
    found = (
        store.sql(_OVERDRAWN.format(narrowed=""))
        if ids is None
        else store.sql(_OVERDRAWN.format(narrowed=_DEPOSITORS), as_json(ids))
    )
    kinds = [kind for kind, effect in EFFECTS.items() if effect.deposit]
    for holder in sorted({Holders(store).of(customer) for (customer,) in found}):
        postings = store.find(Posting, customer=list(Holders(store).behind([holder])), kind=kinds)
        short = -sum(posting.amount * EFFECTS[posting.kind].deposit for posting in postings)
        # Two machines that each drew on it are a conflict of their own.
        if short <= 0 or any(unseen_rivals(store, Posting, [posting.id for posting in postings])):
            continue
        drawn = [post for post in unreversed(store, postings) if EFFECTS[post.kind].deposit < 0]
        drawn.sort(key=lambda posting: posting.day, reverse=True)
        before = accumulate((posting.amount for posting in drawn), initial=0)
        beyond = [posting for posting, yen in zip(drawn, before, strict=False) if yen < short]
        if not beyond:
            continue
        reversals = ",".join(posting.version for posting in postings if posting.reverses)
        sides = [
            side_of(store, beyond[0], "id kind day amount", partial(_deposit, beyond[-1], short)),
            Side({"removed": "yes"}, author_of(store, reversals), partial(take_back, beyond)),
        ]
        reason = note("conflict.deposit_overdrawn", customer=holder, amount=f"{short:,}")
        yield Conflict(reason, "posting", {"customer": holder}, sides)


def _deposit(drawn: Posting, amount: int, change: OpenChange) -> None:
    write_posting(change, "deposit", drawn.customer, drawn.day, amount, reference=drawn.id)
