"""The options that a contract takes, such as a bundle discount. Each lapses by itself."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from yakkan_core.book import Book
from yakkan_core.catalogue.plans import plan_variants
from yakkan_core.catalogue.rates import catalogue_of
from yakkan_core.contracts.states import changes_by_contract, plans_between, states_of
from yakkan_core.intake.columns import CONTRACT, Column, Kind, Row
from yakkan_core.intake.entry import Entry
from yakkan_core.messages import say, text
from yakkan_core.parsing import values
from yakkan_sqlite.tables.contracts import Option
from yakkan_tariffs.charges.items import charge_label
from yakkan_tariffs.months import day_in, shift
from yakkan_tariffs.ranges import price_range, shipped_range, unit_of
from yakkan_tariffs.termsfile.kinds import Combination, Conditional
from yakkan_tariffs.termsfile.plan import Plan

# From here a rate may be a percentage that lost its sign: 0.5 for 0.5%.
_LARGE_RATE = Decimal("0.2")
# An appliance's capacity above this is its yen or its watts, typed in the wrong place.
_MOST_KVA = {"low": Decimal(50), "high": Decimal(10_000)}


def option_choices(book: Book, plans: Iterable[str]) -> dict[str, str]:
    """Each option of these plans, in the words of the charges that it brings or takes away."""
    catalogue, effects = catalogue_of(book.store), dict[str, list[str]]()
    for plan in (plan for code in plans for plan in plan_variants(catalogue, code)):
        for charge in plan.charges.values():
            if isinstance(charge, Conditional):
                label = say(charge_label(charge))
                if charge.option:
                    effects.setdefault(charge.option, []).append(label)
                if charge.unless and charge.unless.option:
                    waived = text("word.option.without", charge=label)
                    effects.setdefault(charge.unless.option, []).append(waived)
    return {name: f"{' / '.join(dict.fromkeys(said))} ({name})" for name, said in effects.items()}


def _value(typed: str) -> Decimal:
    """A price, or a rate that may be written as a percentage."""
    return values.rate(typed) if "%" in values.folded(typed) else values.unit_price(typed)


def _take(entry: Entry, rows: list[Row]) -> None:
    contracts = entry.contracts_of(
        rows, lambda row: day_in(row.values["month"], 1) if row.sound else None
    )
    changes = changes_by_contract(entry.store, list(contracts))
    held = {
        (option.contract, option.option, option.month): option.value
        for option in entry.store.find(Option, contract=list(contracts))
    }
    for row in rows:
        if not row.sound:
            continue
        code, name, month = (row.values[field] for field in ("contract", "option", "month"))
        through = row.values.get("through")
        if through and through < month:
            entry.fault(row, "through", "fault.not_after", day=through, other=month)
            continue
        last = day_in(through, 31) if through else date.max
        states = states_of(contracts[code], changes.get(code, ()))
        # A bill's period opens in the month before it.
        codes = plans_between(states, day_in(shift(month, -1), 1), last)
        plans = [plan for code in codes for plan in plan_variants(entry.catalogue, code)]
        if offering := [plan for plan in plans if name in plan.options()]:
            value = row.values.get("value", held.get((code, name, month)))
            _check_value(entry, row, offering[-1], value)
        elif names := ", ".join(dict.fromkeys(name for plan in plans for name in plan.options())):
            facts = {"option": name, "plan": codes[-1], "names": names}
            entry.fault(row, "option", "fault.unknown_option", **facts)
        else:
            entry.fault(row, "option", "fault.unknown_option.none", option=name, plan=codes[-1])
    entry.write(Option, rows)


def _check_value(entry: Entry, row: Row, plan: Plan, value: Decimal | None) -> None:
    charges = plan.options()[row.values["option"]]
    if value is not None and not charges:
        entry.fault(row, "value", "fault.not_in_plan", plan=plan.code)
    for charge in charges:
        if value is None:
            if not charge.has_price:
                entry.fault(row, "value", "fault.required")
            continue
        if charge.of:
            least, most = Decimal(0), Decimal(1)
        elif isinstance(charge, Combination) and charge.per == "option_kVA":
            least, most = Decimal(0), _MOST_KVA[plan.voltage]
        else:
            sane = price_range(plan, charge.price) if charge.price else None
            sane = sane or shipped_range("units", unit_of(charge))
            least, most = sane.least, sane.most
        if not least <= value <= most:
            entry.fault(row, "value", "fault.out_of_range", value=value, low=least, high=most)
        elif charge.of and value >= _LARGE_RATE:
            entry.warn(row, "value", "warning.large_rate", value=value, percent=value * 100)


OPTIONS = Kind(
    "options",
    Option,
    (
        *CONTRACT,
        Column("option", values.named, "set", required=True),
        Column("month", values.month, "2026-06", required=True),
        Column("through", values.month, "2027-05"),
        Column("value", _value, "0.005"),
    ),
    _take,
)
