"""The one rating function: terms, contract, usage and figures in; a bill out."""

from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal, localcontext
from typing import Any

from yakkan_tariffs.bill import Bill, Item, Line
from yakkan_tariffs.charges.base import charge_base, charge_excess
from yakkan_tariffs.charges.discounts import (
    apply_minimum,
    discount_bill,
    discount_energy,
    discount_outages,
)
from yakkan_tariffs.charges.energy import charge_energy
from yakkan_tariffs.charges.fuel import charge_fuel
from yakkan_tariffs.charges.levies import charge_per_kwh, charge_subsidy, charge_surcharge
from yakkan_tariffs.charges.market import charge_market, charge_procurement, charge_spot
from yakkan_tariffs.charges.standby import charge_standby, settle_standby
from yakkan_tariffs.demand import settle_demand
from yakkan_tariffs.metering import settle_kwh
from yakkan_tariffs.money import EXACT, ONE, SEN, ZERO, Exact, added, rounded, tax_within
from yakkan_tariffs.notes import Hold, Note, note
from yakkan_tariffs.parts import Part, split_period
from yakkan_tariffs.periods import Period
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Supply
from yakkan_tariffs.termsfile.kinds import AnyCharge
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.usage import Usage
from yakkan_tariffs.worksheet import Worksheet

# Charges on the whole period, in the order of the bill.
_WHOLE_PERIOD: dict[str, Callable[[Worksheet, Any], None]] = {
    "standby": charge_standby,
    "excess": charge_excess,
    "per_kwh": charge_per_kwh,
    "fuel": charge_fuel,
    "market": charge_market,
    "procurement": charge_procurement,
    "subsidy": charge_subsidy,
    "discount": discount_bill,
}


def rate(rates: Rates, supply: Supply, period: Period, usage: Usage) -> Bill:
    """Raises `Hold`, naming all that it can find missing, when the bill cannot be known."""
    with localcontext(EXACT):
        parts = split_period(rates, supply, period)
        sheet = Worksheet(rates, supply, period, usage, parts, parts[-1].plan)
        settle_kwh(sheet)
        reasons = _charge(sheet)
        if reasons:
            raise Hold(*reasons)
        return _totalled(sheet)


def _by_kind(rates: Rates, plan: Plan) -> dict[str, list[AnyCharge]]:
    kinds: dict[str, list[AnyCharge]] = {}
    for charge in plan.charges.values():
        kinds.setdefault(charge.kind, []).append(charge)
    return kinds


def _whole_period_steps(rates: Rates, plan: Plan) -> list[tuple[Callable[..., None], AnyCharge]]:
    kinds = _by_kind(rates, plan)
    return [(step, one) for kind, step in _WHOLE_PERIOD.items() for one in kinds.get(kind, ())]


def _charge(sheet: Worksheet) -> list[Note]:
    reasons: list[Note] = []

    def attempt(step: Callable[..., Any], *arguments: object) -> Any:
        try:
            return step(sheet, *arguments)
        except Hold as hold:
            reasons.extend(reason for reason in hold.reasons if reason not in reasons)
            return None

    plans: dict[Plan, list[Part]] = {}
    for part in sheet.parts:
        plans.setdefault(part.plan, []).append(part)
    charges = {plan: sheet.rates.once(_by_kind, plan) for plan in plans}
    whole = charges[sheet.plan]
    if "kw" in [plan.size.unit for plan in plans]:
        shared_kw = attempt(settle_demand)
        for charge in whole.get("standby", ()):
            attempt(settle_standby, charge, shared_kw)
    for plan, parts in plans.items():
        for charge in charges[plan].get("base", ()):
            attempt(charge_base, charge, parts)
    priced = attempt(charge_energy) or []
    for plan, parts in plans.items():
        for charge in charges[plan].get("spot", ()):
            attempt(charge_spot, charge, parts)
        for charge in charges[plan].get("discount", ()):
            attempt(discount_energy, charge, plan, priced)
    for step, charge in sheet.rates.once(_whole_period_steps, sheet.plan):
        attempt(step, charge)
    if any("minimum" in kinds for kinds in charges.values()):
        attempt(apply_minimum)
    if sheet.supply.outages:
        attempt(discount_outages)
    attempt(charge_surcharge, whole["surcharge"][0])
    return reasons


def _rounding_item(rates: Rates, clause: str) -> Item:
    return Item("rounding", "rounding", "rounding", (note("label.rounding"),), "", clause)


def _totalled(sheet: Worksheet) -> Bill:
    plan = sheet.plan
    groups: defaultdict[str, list[Exact]] = defaultdict(list)
    lines = []
    shown_total = surcharge = ZERO
    for entry in sheet.entries:
        groups[entry.group].append(entry.amount)
        amount = rounded(entry.amount, SEN)
        lines.append(Line(entry.item, entry.quantity, entry.price, amount, entry.notes))
        shown_total += amount
        if entry.item.kind == "surcharge":
            surcharge += amount
    total = ZERO
    roundings = []
    for group, amounts in groups.items():
        exact, mode = added(amounts), plan.rounding.get(group, "drop")
        whole = rounded(exact, ONE, mode)
        total += whole
        if whole != exact:
            roundings.append(note(f"why.rounding.{mode}", exact=exact, rounded=whole))
    if total != shown_total:
        item = sheet.rates.once(_rounding_item, plan.settings.rounding_clause)
        lines.append(Line(item, None, None, total - shown_total, tuple(roundings)))
    size = sheet.parts[-1].size
    facts: dict[str, Decimal] = {} if size is None else {plan.size.unit: size}
    return Bill(
        plan.code,
        sheet.period,
        int(sheet.kwh),
        int(total),
        tax_within(int(total), sheet.rates.tax_rate(sheet.period.month)),
        int(surcharge),
        lines,
        facts | sheet.facts,
        _distinct(sheet.notes),
        _distinct(sheet.warnings),
    )


def _distinct(notes: list[Note]) -> list[Note]:
    return notes and [one for at, one in enumerate(notes) if one not in notes[:at]]
