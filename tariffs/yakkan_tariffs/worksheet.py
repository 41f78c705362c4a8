"""The sheet on which one bill is worked out."""

from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal

from yakkan_tariffs.bill import Item, Line
from yakkan_tariffs.money import ONE, ZERO, Exact, added, rounded
from yakkan_tariffs.notes import Hold, Note, note
from yakkan_tariffs.outline import Outline
from yakkan_tariffs.parts import Part
from yakkan_tariffs.periods import Period
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Supply
from yakkan_tariffs.termsfile.kinds import AnyCharge
from yakkan_tariffs.termsfile.plan import Plan
from yakkan_tariffs.usage import Usage, WattHours


@dataclass(slots=True)
class Worksheet:
    rates: Rates
    supply: Supply
    period: Period
    usage: Usage
    outline: Outline
    # The last part's plan, whose charges on the whole period apply.
    plan: Plan
    # The period's half-hours, or None. Once the kWh are settled, none of them is missing.
    watt_hours: WattHours | None = None
    # The lowest of them, the highest, and their sum.
    least: int = 0
    peak: int = 0
    summed: int = 0
    # Those of the day that supply ended, where the terms bill them. A missing one is 0.
    end_day: WattHours | None = None
    # The main meter's kWh, and that with a standby meter's added.
    metered_kwh: Decimal = ZERO
    kwh: Decimal = ZERO
    # Standby's kWh at each of its prices, and what a shared meter gives up for it by band.
    standby_kwh: dict[str, Decimal] = field(default_factory=dict)
    standby_by_band: dict[str, Decimal] = field(default_factory=dict)
    # Standby's own demand, if it used a shared meter.
    standby_kw: Decimal | None = None
    # What each energy price came to under a plan, for that plan's discounts.
    priced: list[tuple[Plan, str, Decimal]] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    facts: dict[str, Decimal] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    # Why there will be no bill.
    lacking: tuple[Note, ...] = ()

    @property
    def parts(self) -> list[Part]:
        return self.outline.parts

    def corrected(self, metered: Decimal) -> Decimal:
        """As it would have been metered at the supply's own voltage."""
        correction = self.supply.metering_correction
        return metered * (1 + correction) if correction else metered

    def whole_kwh(self, metered: Decimal) -> Decimal:
        if self.supply.metering_correction:
            metered = self.corrected(metered)
        return rounded(metered, ONE, self.plan.settings.kwh_rounding)

    def add(
        self,
        charge: AnyCharge,
        item: Item,
        quantity: Decimal | None,
        price: Decimal | None,
        amount: Exact,
        notes: tuple[Note, ...] = (),
    ) -> None:
        self.lines.append(Line(item, charge.group, quantity, price, amount, notes))

    def sum_of(self, charges: Collection[str]) -> Exact:
        return added([line.exact for line in self.lines if line.item.charge in charges])

    def power_factor(self) -> Decimal:
        if self.usage.power_factor is None:
            raise Hold(note("held.missing_power_factor", first=self.period.first))
        self.facts["power_factor"] = rounded(self.usage.power_factor)
        return self.facts["power_factor"]
