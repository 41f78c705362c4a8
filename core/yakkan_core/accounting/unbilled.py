"""Use up to a month's end that no invoice had charged by then.

It is taken from the real bill where there is one, then from the meter, and only then estimated.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from yakkan_core.accounting.figures import Unbilled, UnissuedBill
from yakkan_core.accounting.sold import supply_class
from yakkan_core.accounting.unbilled_use import Estimator, Share, share_of
from yakkan_core.billing.batches import BATCH
from yakkan_core.billing.bills import purchase_plans
from yakkan_core.billing.cases import cases_of
from yakkan_core.billing.clashes import held_for_clashes
from yakkan_core.billing.doubts import held_for_doubts
from yakkan_core.billing.outcomes import Outcome, rated_together
from yakkan_core.book import Book
from yakkan_core.catalogue.rates import rates_of
from yakkan_core.contracts.placement import site_names
from yakkan_core.documents.clerk_holds import hold_reason
from yakkan_core.intake.entry import batches
from yakkan_core.invoicing.unissued import unissued_bills
from yakkan_core.invoicing.unissued_candidates import issued_span
from yakkan_core.messages import Note, in_both, note
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.contracts import Contract
from yakkan_sqlite.tables.invoices import BillHold
from yakkan_tariffs.money import rounded
from yakkan_tariffs.months import day_in, months_through, shift
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.termsfile.plan import Plan

# A bill month is at most two after the days that it covers.
_LATEST_BILL = 2
_NOT_VOID = "invoice NOT IN (SELECT invoice FROM void)"
# As of the day `?1`, an invoice carried this contract's month.
_INVOICED = """EXISTS (SELECT 1 FROM issued_bill AS first CROSS JOIN invoice AS paper
  ON paper.id = first.invoice WHERE first.contract = {} AND first.month = {} AND first.revision = 0
  AND paper.day < ?1 AND NOT EXISTS (SELECT 1 FROM void WHERE invoice = paper.id AND day < ?1))"""
# The bills of later invoices, as last corrected.
_ISSUED_LATER = f"""
SELECT bill.contract, bill.plan, bill.first_day, bill.close, bill.kwh, bill.total, bill.surcharge
FROM (
  SELECT DISTINCT contract, issued.month FROM invoice INDEXED BY ix_invoice_day
  CROSS JOIN issued_bill AS issued ON issued.invoice = invoice.id
  WHERE day >= ?1 AND revision = 0 AND first_day < ?1 AND {_NOT_VOID}) AS later
CROSS JOIN issued_bill AS bill ON bill.contract = later.contract AND bill.month = later.month
WHERE bill.first_day < min(bill.close, ?1) AND bill.invoice = (SELECT invoice FROM issued_bill
  WHERE contract = later.contract AND month = later.month AND {_NOT_VOID}
  ORDER BY revision DESC, invoice DESC LIMIT 1)
AND NOT {_INVOICED.format("later.contract", "later.month")}
"""
_NOT_COVERED = f"""
SELECT contract FROM contract AS own WHERE start < ?1 AND NOT EXISTS (SELECT 1 FROM issued_bill
  WHERE contract = own.contract AND close >= min(?1, coalesce("end", ?1)) AND {_NOT_VOID})
"""
_OURS_TO_BILL = f"""
SELECT contract FROM contract AS own WHERE contract IN (SELECT value FROM json_each(?3))
AND coalesce(billed_from, '') <= ?2 AND NOT {_INVOICED.format("own.contract", "?2")}
AND NOT EXISTS (SELECT 1 FROM old_bill WHERE contract = own.contract AND month = ?2)
"""


class _Period(NamedTuple):
    month: str
    outcome: Outcome


class _Part(NamedTuple):
    contract: str
    plan: str
    first_day: date
    share: Share


def _outcomes(store: Store, rates: Rates, month: str, codes: list[str]) -> Iterator[Outcome]:
    """One outcome for every period, where a billing run would hold a contract's month whole."""
    contracts = sorted(store.find(Contract, contract=codes), key=lambda contract: contract.plan)
    cases = held_for_clashes(store, list(cases_of(store, rates, contracts, month)))
    outcomes = rated_together(rates, list(cases))
    doubts = {
        outcome.case.contract.contract: outcome.reasons
        for outcome in held_for_doubts(store, rates, outcomes, month)
        if any(reason.code == "IMPLAUSIBLE_VALUE" for reason in outcome.reasons)
    }
    for outcome in outcomes:
        if reasons := doubts.get(outcome.case.contract.contract):
            yield Outcome(outcome.case._replace(reasons=list(reasons)), None, reasons)
        else:
            yield outcome


def _unissued(book: Book, rates: Rates, month: str, until: date) -> Iterator[_Period]:
    """The periods that begin before `until` and are on no invoice."""
    store, behind, span = book.store, unissued_bills(book), issued_span(book.store)
    if span:
        first = shift(span.last, 1)
    else:
        ((first_read,),) = store.sql("SELECT min(read_on) FROM reading")
        first = min(month, (first_read or month)[:7])
    uncovered = {code for (code,) in store.sql(_NOT_COVERED, until)}
    last = shift(month, _LATEST_BILL)
    coming = months_through(first, last) if first <= last else []
    for due in (*(due for due in sorted(behind) if due <= last), *coming):
        for batch in batches(behind.get(due) or sorted(uncovered), BATCH):
            codes = [code for (code,) in store.sql(_OURS_TO_BILL, until, due, as_json(batch))]
            for outcome in _outcomes(store, rates, due, codes):
                contract, period = outcome.case.contract, outcome.case.period
                if period.close >= min(until, contract.end or until):
                    uncovered.discard(contract.contract)
                # Before the first issue, a month with no reading was another system's.
                ours = span or due >= month or outcome.case.reading or outcome.bill
                if period.first < until and ours:
                    yield _Period(due, outcome)


def _why(outcome: Outcome, hold: BillHold | None) -> Note:
    if hold:
        return hold_reason(hold)
    return outcome.reasons[0] if outcome.reasons else note("held.not_issued")


def _whole(amount: Fraction) -> int:
    return int(rounded(amount))


def _class_of(plan: Plan | None, voltage: str | None) -> str:
    if plan and plan.on_site:
        return "on_site"
    return supply_class(plan, plan.supplied_at(None, voltage)[1] if plan else "low")


def unbilled_at(book: Book, month: str) -> Unbilled:
    """Work out what was not yet billed at a month's end. Call it within a change."""
    store, until, rates = book.store, day_in(shift(month, 1), 1), rates_of(book.store)
    shares: list[_Part] = []
    bought = {contract.contract for contract in store.find(Contract, plan=purchase_plans(book))}
    for code, plan, first, close, kwh, yen, surcharge in store.sql(_ISSUED_LATER, until):
        if code in bought:
            continue
        days = date.fromisoformat(first), date.fromisoformat(close)
        shares.append(_Part(code, plan, days[0], share_of(kwh, yen, surcharge, *days, until)))
    estimator, listed = Estimator(store, rates, until), []
    holds = {(hold.contract, hold.month): hold for hold in store.find(BillHold)}
    for due, outcome in _unissued(book, rates, month, until):
        contract, period, bill = outcome.case.contract, outcome.case.period, outcome.bill
        if contract.contract in bought:
            continue
        if bill:
            sums = int(bill.kwh), bill.total, bill.surcharge
            share = share_of(*sums, period.first, period.close, until)
        else:
            share = estimator.share(outcome.case)
        plan = bill.plan if bill else outcome.case.supply.state_on(period.first).plan
        shares.append(_Part(contract.contract, plan, period.first, share))
        if period.close < until or due <= month:
            reason = _why(outcome, holds.get((contract.contract, due)))
            listed.append(
                UnissuedBill(
                    contract=contract.contract,
                    customer=contract.customer,
                    month=due,
                    kwh=_whole(share.kwh),
                    yen=_whole(share.yen),
                    basis=share.basis,
                    code=reason.code,
                    **in_both(reason),
                )
            )
    sites = site_names(book, (bill.contract for bill in listed))
    listed = [replace(bill, site_name=sites.get(bill.contract)) for bill in listed]
    return _summed(store, rates, shares, listed)


def _summed(store: Store, rates: Rates, parts: list[_Part], listed: list[UnissuedBill]) -> Unbilled:
    voltages = dict(store.sql("SELECT contract, voltage FROM contract WHERE voltage NOT NULL"))
    plan_near = cache(rates.catalogue.nearest)
    by_basis, by_class, surcharges = Counter[str](), Counter[str](), Counter[str]()
    for code, plan, first_day, share in parts:
        kind, yen = _class_of(plan_near(plan, first_day), voltages.get(code)), _whole(share.yen)
        by_basis[share.basis] += yen
        by_class[kind] += yen
        surcharges[kind] += _whole(share.surcharge)
    return Unbilled(
        kwh=sum(_whole(part.share.kwh) for part in parts),
        yen=by_basis.total(),
        contracts=len({part.contract for part in parts}),
        unknown=len({part.contract for part in parts if part.share.basis == "typical"}),
        by_basis=dict(sorted(by_basis.items())),
        by_class=dict(sorted(by_class.items())),
        surcharge_by_class=dict(sorted(surcharges.items())),
        bills=listed,
    )
