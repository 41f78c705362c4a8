"""One site's usage under every plan that it could take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from yakkan_core.actions import action
from yakkan_core.advice.alternatives import case_under_plan
from yakkan_core.advice.spans import LeftOut, latest_metered, months_between
from yakkan_core.billing.cases import Case, cases_of
from yakkan_core.billing.clashes import held_for_clashes
from yakkan_core.billing.outcomes import rated_together
from yakkan_core.book import Book
from yakkan_core.catalogue.plans import plan_code
from yakkan_core.catalogue.rates import rates_of
from yakkan_core.contracts.lookup import contract_named
from yakkan_core.messages import Note, in_both, note
from yakkan_core.parsing import values
from yakkan_core.refusal import refusal
from yakkan_tariffs.bill import Bill
from yakkan_tariffs.months import shift
from yakkan_tariffs.notes import Hold
from yakkan_tariffs.rates import Rates

# What a month may lack while others do not. Any other reason rules the plan out.
_OF_THE_MONTH = {
    "MISSING_FIGURE",
    "MISSING_SPOT_PRICES",
    "MISSING_HALF_HOURS",
    "MISSING_BANDS",
    "CONFLICT",
}


class PricedPlan(NamedTuple):
    plan: str
    name: str
    name_en: str
    total: int
    # Against the bills as they are: positive where this plan is cheaper or, buying, pays more.
    saving: int
    months: dict[str, int]
    own: bool
    notes: list[Note]

    def as_json(self) -> dict[str, object]:
        months = [{"month": month, "total": total} for month, total in self.months.items()]
        return self._asdict() | {"months": months, "notes": [in_both(one) for one in self.notes]}


class SkippedPlan(NamedTuple):
    plan: str
    reason: Note

    def as_json(self) -> dict[str, object]:
        return {"plan": self.plan, "code": self.reason.code, **in_both(self.reason, name="reason")}


@dataclass(slots=True)
class Comparison:
    # The months that every sum covers, with their kWh.
    kwh: dict[str, int] = field(default_factory=dict)
    # The best for the customer first.
    plans: list[PricedPlan] = field(default_factory=list)
    skipped: list[SkippedPlan] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    def as_json(self) -> dict[str, object]:
        return {
            "months": [{"month": month, "kwh": kwh} for month, kwh in self.kwh.items()],
            "plans": [one.as_json() for one in self.plans],
            "skipped": [one.as_json() for one in self.skipped],
            "left_out": [one.as_json() for one in self.left_out],
        }


@action
def compare_plans(
    book: Book,
    contract: str,
    plans: Sequence[str] = (),
    first: str | None = None,
    last: str | None = None,
) -> Comparison:
    """Rate one contract's past use under other plans.

    By default under every plan, over the last twelve months that have usage.
    """
    store = book.store
    with store.reading():
        record, rates = contract_named(book, contract).record, rates_of(store)
        latest = latest_metered(store, record.contract)
        if not (latest or first or last):
            raise refusal("fault.no_usage", "contract", contract=record.contract)

        def cases_in(month: str) -> list[Case]:
            cases = list(cases_of(store, rates, [record], month, with_demand=True))
            return list(held_for_clashes(store, cases))

        # A bill month is within one of the calendar month that its use closes in.
        nearby = [shift(latest, by) for by in (1, 0, -1)] if latest else []
        latest = next((one for one in nearby if any(map(_has_use, cases_in(one)))), latest)
        by_month = {month: cases_in(month) for month in months_between(first, last, latest)}
        while not first and len(by_month) > 1 and not any(map(_has_use, by_month[min(by_month)])):
            del by_month[min(by_month)]
        return compared(rates, by_month, plans)


def _has_use(case: Case) -> bool:
    half_hours, period = case.usage.half_hours, case.period
    whole = half_hours is not None and half_hours.between(period.first, period.close).min() >= 0
    return case.reading is not None or bool(whole or case.supply.equipment)


def compared(rates: Rates, by_month: Mapping[str, list[Case]], plans: Sequence[str]) -> Comparison:
    """Sum each plan's bills over the same months.

    A month that any priced plan lacks is left out of every plan's sum.
    """
    catalogue, result = rates.catalogue, Comparison()
    codes = [values.read(lambda typed: plan_code(catalogue, typed), one, "plan") for one in plans]
    billed: dict[str, list[tuple[Case, Bill]]] = {}
    for month, cases in by_month.items():
        outcomes = rated_together(rates, cases)
        reasons = [reason for outcome in outcomes for reason in outcome.reasons]
        if reasons or not cases:
            result.left_out.append(
                LeftOut(month, reasons[0] if reasons else note("advice.not_supplied"))
            )
        else:
            billed[month] = [(one.case, one.bill) for one in outcomes if one.bill]
    priced: dict[str, tuple[dict[str, int], dict[str, Note], list[Note]]] = {}
    for code in dict.fromkeys(codes or catalogue.codes()):
        try:
            priced[code] = _under(rates, billed, code, named=bool(codes))
        except Hold as hold:
            result.skipped.append(SkippedPlan(code, hold.reasons[0]))
    months = set(billed)
    for code in sorted(priced, key=lambda one: -len(priced[one][0])):
        totals, lacking, _ = priced[code]
        if months.isdisjoint(totals):
            result.skipped.append(SkippedPlan(code, next(iter(lacking.values()))))
            del priced[code]
        else:
            result.left_out += [LeftOut(one, lacking[one]) for one in months - totals.keys()]
            months &= totals.keys()
    result.left_out.sort(key=lambda one: one.month)
    result.kwh = {month: sum(bill.kwh for _, bill in billed[month]) for month in sorted(months)}
    paid = sum(bill.total for month in months for _, bill in billed[month])
    for code, (totals, _, notes) in priced.items():
        _, newest = billed[max(billed)][-1]
        plan, own = catalogue.nearest(code, newest.period.first), code == newest.plan
        assert plan is not None
        kept = {month: totals[month] for month in result.kwh}
        notes += [note("advice.closed")] if plan.closed and not own else []
        said = list({repr(one): one for one in notes}.values())
        total = sum(kept.values())
        saving = total - paid if plan.purchase else paid - total
        result.plans.append(
            PricedPlan(code, plan.name, plan.name_en, total, saving, kept, own, said)
        )
    result.plans.sort(key=lambda priced: (-priced.saving, not priced.own, priced.plan))
    return result


def _under(
    rates: Rates, billed: Mapping[str, list[tuple[Case, Bill]]], code: str, named: bool
) -> tuple[dict[str, int], dict[str, Note], list[Note]]:
    """A plan's totals by month, what the other months lack, and what was assumed."""
    if not billed:
        raise Hold(note("advice.no_months"))
    totals: dict[str, int] = {}
    lacking: dict[str, Note] = {}
    said: list[Note] = []
    for month, pairs in billed.items():
        cases = [case_under_plan(rates.catalogue, *pair, code, said, named) for pair in pairs]
        outcomes = rated_together(rates, cases)
        reasons = [reason for outcome in outcomes for reason in outcome.reasons]
        if ruling := [reason for reason in reasons if reason.code not in _OF_THE_MONTH]:
            raise Hold(*ruling)
        if reasons:
            lacking[month] = reasons[0]
        else:
            totals[month] = sum(outcome.bill.total for outcome in outcomes if outcome.bill)
    return totals, lacking, said
