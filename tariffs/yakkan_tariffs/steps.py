"""What is done to a worksheet for a plan's charges, and in what order."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, assert_never

from yakkan_tariffs.charges.base import charge_base
from yakkan_tariffs.charges.combinations import charge_combination
from yakkan_tariffs.charges.discounts import (
    apply_minimum,
    discount_bill,
    discount_energy,
    discount_outages,
)
from yakkan_tariffs.charges.energy import charge_energy
from yakkan_tariffs.charges.equipment import charge_equipment
from yakkan_tariffs.charges.excess import charge_excess
from yakkan_tariffs.charges.fuel import block_kwh, charge_fuel
from yakkan_tariffs.charges.levies import charge_subsidy, charge_surcharge
from yakkan_tariffs.charges.market import charge_market, charge_procurement, charge_spot
from yakkan_tariffs.charges.standby import charge_standby, settle_standby
from yakkan_tariffs.charges.tax import charge_tax
from yakkan_tariffs.demand import settle_demand
from yakkan_tariffs.notes import Hold, note
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.termsfile import kinds
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.termsfile.stages import Stage, rests_on, stage_of
from yakkan_tariffs.worksheet import Worksheet

# A function of the sheet, and its other arguments.
Step = tuple[Any, tuple[Any, ...]]

# The order of a bill's lines. A stage stands for the charges that rest on others.
_ORDER = (
    *("demand", "standby_use", "base", "equipment", "energy", "by_plan", "standby", "excess"),
    *("combination", "fuel", "market", "procurement", "subsidy", Stage.BEFORE_MINIMUM),
    *("minimum", "outage", Stage.AFTER_MINIMUM, "surcharge", Stage.AFTER_SURCHARGE, "tax"),
    Stage.AFTER_TAX,
)


@dataclass(slots=True, eq=False)
class Steps:
    # Whether the kWh come from a meter, or are deemed from equipment.
    metered: bool
    # The steps to take once they are known.
    charges: list[Step]


def steps_of(rates: Rates, *by_part: Plan) -> Steps:
    """The last plan has the charges on the whole period."""
    plans, last = list(dict.fromkeys(by_part)), by_part[-1]
    placed: dict[str | Stage, list[Step]] = {place: [] for place in _ORDER}
    placed["energy"].append((charge_energy, ()))
    placed["outage"].append((discount_outages, ()))
    if any(plan.size.unit == "kw" for plan in plans):
        placed["demand"].append((settle_demand, ()))
    if last.follows_payer:
        placed["demand"].append((_note_payer, ()))
    for plan in plans:
        # A charge rests on more than any that it is `of`, so it comes after them.
        for charge in sorted(plan.charges.values(), key=lambda of: _depth(plan, of)):
            for place, step in _steps_for(plan, charge, whole=plan is last):
                if isinstance(charge, kinds.Conditional) and charge.conditional:
                    step = (_if_due, (charge, step))
                if step not in placed[place]:
                    placed[place].append(step)
    steps = [step for listed in placed.values() for step in listed]
    return Steps(not last.unmetered, steps)


def _depth(plan: Plan, charge: kinds.AnyCharge) -> int:
    """How many discounts and shares of other charges it has to wait for."""
    if not isinstance(charge, kinds.Discount | kinds.Combination):
        return -1
    waited = (plan.charges[code] for code in rests_on(plan, charge))
    return sum(isinstance(other, kinds.Discount) or _is_share(other) for other in waited)


def _is_share(charge: kinds.AnyCharge) -> bool:
    return isinstance(charge, kinds.Combination) and charge.per == "charges"


def _steps_for(plan: Plan, charge: kinds.AnyCharge, whole: bool) -> list[tuple[str | Stage, Step]]:
    """A charge's steps with their places. Without `whole`, only those on its plan's own days."""
    steps: list[tuple[str | Stage, Step]]
    match charge:
        case kinds.Base():
            return [("base", (charge_base, (charge, plan)))]
        case kinds.Spot():
            return [("by_plan", (charge_spot, (charge, plan)))]
        case kinds.Minimum():
            return [("minimum", (apply_minimum, ()))]
        case kinds.Equipment():
            return [("equipment", (charge_equipment, ()))]
        case kinds.Energy() | kinds.OutageDiscount():
            return []  # every bill takes these two steps
        case kinds.Discount():
            if charge.rates is not None:
                return [("by_plan", (discount_energy, (charge, plan)))]
            steps = [(stage_of(plan, charge), (discount_bill, (charge,)))]
        case kinds.General() | kinds.PerKwh() | kinds.Fee():
            place = stage_of(plan, charge) if _is_share(charge) else "combination"
            steps = [(place, (charge_combination, (charge, plan)))]
            whole = whole or charge.prorated
        case kinds.Standby():
            steps = [
                ("standby_use", (settle_standby, (charge,))),
                ("standby", (charge_standby, (charge,))),
            ]
        case kinds.Excess():
            steps = [("excess", (charge_excess, (charge,)))]
        case kinds.Fuel():
            steps = [("fuel", (charge_fuel, (charge,)))]
        case kinds.Market():
            steps = [("market", (charge_market, (charge,)))]
        case kinds.Procurement():
            steps = [("procurement", (charge_procurement, (charge,)))]
        case kinds.Subsidy():
            steps = [("subsidy", (charge_subsidy, (charge,)))]
        case kinds.Surcharge():
            steps = [("surcharge", (charge_surcharge, (charge,)))]
        case kinds.Tax():
            steps = [("tax", (charge_tax, (charge,)))]
        case _:
            assert_never(charge)
    return steps if whole else []


def _if_due(sheet: Worksheet, charge: kinds.Conditional, step: Step) -> None:
    if charge.option and not sheet.supply.option_in(charge.option, sheet.period.month):
        return
    if (not charge.when or _met(sheet, charge.when)) and not (
        charge.unless and _met(sheet, charge.unless)
    ):
        step[0](sheet, *step[1])


def _met(sheet: Worksheet, condition: kinds.Condition) -> bool:
    supply, month = sheet.supply, sheet.period.month
    return (
        (not condition.option or supply.option_in(condition.option, month) is not None)
        and (not condition.months or int(month[5:]) in condition.months)
        and (condition.delivery in (None, supply.payer.delivery))
        and (
            not condition.payment_method or supply.payer.payment_method in condition.payment_method
        )
        and (condition.kwh_above is None or _uses_more(sheet, condition.kwh_above))
    )


def _uses_more(sheet: Worksheet, monthly_bound: Decimal) -> bool:
    bound = block_kwh(sheet, monthly_bound)
    above = sheet.kwh > bound
    sheet.notes.append(
        note("why.kwh_above" if above else "why.kwh_within", kwh=sheet.kwh, bound=bound)
    )
    return above


def _note_payer(sheet: Worksheet) -> None:
    """An issued bill is rated again by this note, so a later change of method leaves it alone."""
    method, delivery, disputed = sheet.supply.payer
    if disputed:
        raise Hold(note("held.conflict", what="payment_method, delivery"))
    sheet.notes.append(note("why.payer", payment_method=method, delivery=delivery))
