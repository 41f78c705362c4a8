"""The sheet on which one bill is worked out."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from yakkan_tariffs.bill import Entry, Item
from yakkan_tariffs.money import ONE, ZERO, Exact, added, rounded
from yakkan_tariffs.notes import Hold, Note, note
from yakkan_tariffs.parts import Part
from yakkan_tariffs.periods import Period
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Price, Supply
from yakkan_tariffs.termsfile.kinds import AnyCharge
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.usage import Usage, WattHours


@dataclass(slots=True)
class Worksheet:
    rates: Rates
    supply: Supply
    period: Period
    usage: Usage
    parts: list[Part]
    # The last part's plan, whose charges on the whole period apply.
    plan: Plan
    # The period's half-hours, none of them missing, or None.
    watt_hours: WattHours | None = None
    # The main meter's kWh, and that with a standby meter's added.
    metered_kwh: Decimal = ZERO
    kwh: Decimal = ZERO
    # Standby's kWh at each of its prices, and what a shared meter gives up for it by band.
    standby_kwh: dict[str, Decimal] = field(default_factory=dict)
    standby_by_band: dict[str, Decimal] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    facts: dict[str, Decimal] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)

    def corrected(self, metered: Decimal) -> Decimal:
        """As it would have been metered at the supply's own voltage."""
        correction = self.supply.metering_correction
        return metered * (1 + correction) if correction else metered

    def whole_kwh(self, metered: Decimal) -> Decimal:
        return rounded(self.corrected(metered), ONE, self.plan.settings.kwh_rounding)

    def optional_price(self, plan: Plan, name: str, day: date) -> Price | None:
        price = self.rates.price_on(self.supply, plan, name, day)
        if price is not None and price.disputed:
            raise Hold(note("held.conflict", what=f"{name} {price.since}"))
        if price is not None and price.through is not None:
            self.rates.require_unexpired(self.supply, plan, name, price, self.period.last)
        return price

    def price(self, plan: Plan, name: str, day: date) -> Price:
        price = self.optional_price(plan, name, day)
        if price is None:
            raise Hold(note("held.missing_price", plan=plan.code, name=name, day=day))
        return price

    def add(
        self,
        charge: AnyCharge,
        item: Item,
        quantity: Decimal | None,
        price: Decimal | None,
        amount: Exact,
        notes: tuple[Note, ...] = (),
    ) -> None:
        self.entries.append(Entry(item, charge.group, quantity, price, amount, notes))

    def sum_of(self, charges: Collection[str]) -> Exact:
        return added(entry.amount for entry in self.entries if entry.item.charge in charges)

    def power_factor(self) -> Decimal:
        if self.usage.power_factor is None:
            raise Hold(note("held.missing_power_factor", first=self.period.first))
        self.facts["power_factor"] = rounded(self.usage.power_factor)
        return self.facts["power_factor"]
