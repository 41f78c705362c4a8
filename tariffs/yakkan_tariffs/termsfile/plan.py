"""One version of a plan, as rating reads it."""

from dataclasses import field
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, get_args

from pydantic import Field, GetPydanticSchema
from pydantic_core.core_schema import no_info_plain_validator_function

from yakkan_tariffs.money import ZERO, Rounding, plain
from yakkan_tariffs.notes import note
from yakkan_tariffs.termsfile.kinds import (
    AnyCharge,
    Base,
    Combination,
    Condition,
    Conditional,
    Discount,
    Energy,
    Equipment,
    Fee,
    General,
    Minimum,
    PerKwh,
    Standby,
    Tax,
    TiersPer,
)
from yakkan_tariffs.termsfile.life import Life
from yakkan_tariffs.termsfile.one_off import OneOffs
from yakkan_tariffs.termsfile.payment import Payment
from yakkan_tariffs.termsfile.ranges import Range
from yakkan_tariffs.termsfile.values import (
    AreaCode,
    Count,
    DayOfYear,
    Hours,
    MonthOfYear,
    Name,
    NotNegative,
    Number,
    Positive,
    Rate,
    Unsound,
    checker_of,
    require_rising,
    table,
)

Revision = Literal["opening", "closing", "split"]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
# The charges whose price may be the value of an option.
Valued = General | PerKwh | Fee | Discount
STANDBY_PRICES = ("standby_base", "standby_base_unused", "standby_inspection", "standby_accident")

_KINDS = {get_args(kind.__annotations__["kind"])[0]: kind for kind in get_args(AnyCharge)}
_OF_ANY_KIND = Annotated[AnyCharge, Field(discriminator="kind")]


def _checked_charge(written: object) -> object:
    """Check a charge by its kind alone: a checker of every kind is slow to build."""
    kind = str(written.get("kind")) if isinstance(written, dict) else ""
    return checker_of(_KINDS.get(kind, _OF_ANY_KIND)).validate_python(written)


_BY_KIND = GetPydanticSchema(lambda *_: no_info_plain_validator_function(_checked_charge))


@table
class Size:
    unit: Literal["amperes", "kva", "kw", "none"] = "none"
    choices: tuple[Positive, ...] = ()
    least: Positive | None = None
    under: Positive | None = None

    def allows(self, size: Decimal) -> bool:
        if self.choices:
            return size in self.choices
        return size > 0 and size >= (self.least or 0) and (not self.under or size < self.under)


@table
class Citation:
    """A rule that needs nothing but its clause."""

    clause: str


@table
class DeemedReadings(Citation):
    """A scheduled reading date that passed unread counts as read."""

    # A reading this near to the date is that date's reading.
    within_days: Annotated[int, Field(strict=True, ge=0, le=14)] = 5


@table
class Settings:
    proration: Literal["cycle", "thirty_days", "none"] = "cycle"
    proration_clause: str = ""
    full_month_days: Count = 28
    prorate_tiers: bool = True
    irregular_days: Count | None = None
    size_change: Literal["next_period", "base", "parts"] = "next_period"
    plan_change: Literal["next_period", "split"] = "next_period"
    suspension: Literal["charged", "free", "no_use"] = "charged"
    suspension_clause: str = ""
    # The kWh of the first day without supply are billed, though not its base.
    end_day: Citation | None = None
    deemed_readings: DeemedReadings | None = None
    revision: Revision = "opening"
    base_revision: Revision | None = None
    energy_revision: Revision | None = None
    kwh_rounding: Rounding = "round"
    rounding_clause: str = ""


@table
class Ratchet:
    clause: str
    months: Annotated[int, Field(strict=True, ge=1, le=60)] = 12
    least: NotNegative = ZERO
    agree_at: Positive | None = None
    until_agreed: Literal["ratchet", "freeze"] = "ratchet"
    # An agreed kW is only a floor, and only for this long.
    agreed_months: Count | None = None
    # Demand after equipment is added does not raise the kW of the days before.
    splits_on_equipment: bool = False


@table
class Holidays:
    weekdays: tuple[Weekday, ...] = ("sun",)
    national: bool = True
    days: tuple[DayOfYear, ...] = ()


@table
class Band:
    """A time band, or a season when it has only `months`."""

    label: str = ""
    label_en: str = ""
    hours: tuple[Hours, ...] = ()
    months: tuple[MonthOfYear, ...] = ()
    days: Literal["all", "working", "holiday"] = "all"
    without: tuple[Name, ...] = ()
    rest: bool = False
    # A contract's own day hours replace `hours`.
    own_hours: bool = False
    # The band reading that the seasons of one band share.
    reading: Name | None = None
    # Its kWh is the billed kWh less the other bands'.
    remainder: bool = False
    # Its kWh past this share of the billed kWh count as the `rest` band's.
    most_share: Annotated[Rate, Field(lt=1)] | None = None
    tiers: tuple[Positive, ...] = ()
    tiers_per: TiersPer = "contract"
    tier_name: Name = "tier"

    def __post_init__(self) -> None:
        require_rising(self.tiers, "tiers")
        if self.rest and (self.hours or self.months or self.without or self.days != "all"):
            raise Unsound(note("terms.rest_alone"), "rest")

    def price_names(self, name: str) -> list[str]:
        if not self.tiers:
            return [name]
        return [f"{self.tier_name}{tier}" for tier in range(1, len(self.tiers) + 2)]


@table
class Plan:
    code: str
    terms: str
    since: date
    name: str
    name_en: str = ""
    voltage: Literal["low", "high"] = "low"
    areas: Annotated[tuple[AreaCode, ...], Field(min_length=1)]
    closed: bool = False
    # Reported as 電力 and not 電灯, at low voltage.
    power: bool = False
    # The retailer buys (卒FIT): a bill's total is what it owes the customer.
    purchase: bool = False
    # Made and used on the site (PPA), so it is no retail supply.
    on_site: bool = False
    outside_service_area: bool = True
    size: Size = Size()
    settings: Settings = Settings()
    ratchet: Ratchet | None = None
    holidays: Holidays = Holidays()
    payment: Payment = Payment()
    one_off: OneOffs = OneOffs()
    life: Life = Life()
    bands: dict[Name, Band] = field(default_factory=dict)
    prices: dict[Name, Number] = field(default_factory=dict)
    # By the name of a price or a series, in place of the shipped range.
    ranges: dict[Name, Range] = field(default_factory=dict)
    rounding: dict[Name, Rounding] = field(default_factory=dict)
    charges: dict[Name, Annotated[AnyCharge, _BY_KIND]]

    @property
    def retail(self) -> bool:
        """Whether it is supply over the grid, which bears the surcharge and is in the returns."""
        return not (self.purchase or self.on_site)

    def rivals(self, other: "Plan") -> bool:
        """Whether it does the same job at a site. Supply, a PPA and a purchase can share one."""
        return (self.purchase, self.on_site) == (other.purchase, other.on_site)

    @property
    def unmetered(self) -> bool:
        return any(isinstance(charge, Equipment) for charge in self.charges.values())

    @property
    def takes_contract_power_factor(self) -> bool:
        bases = (charge for charge in self.charges.values() if isinstance(charge, Base))
        return any(base.power_factor_step is not None for base in bases)

    @property
    def follows_payer(self) -> bool:
        """Whether a charge depends on the way of paying or of delivery."""
        return any(rule.payment_method or rule.delivery for rule in self._conditions())

    def _conditions(self) -> list[Condition]:
        charges = (charge for charge in self.charges.values() if isinstance(charge, Conditional))
        return [rule for charge in charges for rule in (charge.when, charge.unless) if rule]

    def options(self) -> dict[str, list[Valued]]:
        """Each option that a contract may take, and the charges whose price its value is."""
        found: dict[str, list[Valued]] = {
            rule.option: [] for rule in self._conditions() if rule.option
        }
        for charge in self.charges.values():
            if isinstance(charge, Valued) and charge.option:
                valued = found.setdefault(charge.option, [])
                if not (isinstance(charge, Discount) and charge.rates):
                    valued.append(charge)
        return found

    def untaxed_prices(self) -> set[str]:
        """The prices that are stated without tax."""
        charges = self.charges.values()
        groups = {group for tax in charges if isinstance(tax, Tax) for group in tax.groups}
        return {name for net in charges if net.group in groups for name in self.prices_of(net)}

    def supplied_at(self, area: str | None, voltage: str | None) -> tuple[str, str]:
        """The area and voltage of a contract that states these, or leaves them to its plan."""
        return area or self.areas[0], "low" if self.voltage == "low" else voltage or "high"

    def prorates(self, charge: Base) -> bool | None:
        """Whether a base charge is prorated. None where its file does not tell.

        A sum for each contract may be a fee, which is charged whole. It is not where it is named
        or behaves as the base, or pays for the first kWh.
        """
        if charge.prorate is not None:
            return charge.prorate
        as_base = charge.no_use != 1 or charge.power_factor or charge.proration_clause
        if charge.per != "contract" or "base" in (charge.code, charge.price) or as_base:
            return True
        if charge.optional:
            return False
        charges = self.charges.values()
        needed = [base for base in charges if isinstance(base, Base) and not base.optional]
        first_sum = next(base for base in needed if base.per == "contract")
        has_block = any(isinstance(other, Energy) and other.above for other in charges)
        return True if len(needed) == 1 or (has_block and charge is first_sum) else None

    def bands_of(self, energy: Energy) -> dict[str, Band]:
        """A plan without bands has one, named after its energy charge."""
        return self.bands or {energy.code: Band(tiers=energy.tiers, tiers_per=energy.tiers_per)}

    def prices_of(self, charge: AnyCharge) -> list[str]:
        match charge:
            case Base(per="breaker"):
                return [breaker_price(charge, amperes) for amperes in self.size.choices]
            case Base(per="step"):
                return [name for step in charge.steps for name in (step.price, step.extra) if name]
            case Base() | Combination() | Minimum() | Discount():
                return [charge.price] if charge.price else []
            case Energy():
                bands = self.bands_of(charge).items()
                return [price for name, band in bands for price in band.price_names(name)]
            case Equipment():
                return [charge.price_of(bound) for bound in charge.classes]
            case Standby(priced=True):
                return list(STANDBY_PRICES)
        return []

    def price_names(self) -> dict[str, bool]:
        """Every price that the plan can use, and whether each bill needs it."""
        return {
            name: not (
                isinstance(charge, Standby)
                or getattr(charge, "optional", False)
                or getattr(charge, "option", None)
            )
            for charge in self.charges.values()
            for name in self.prices_of(charge)
        }


def breaker_price(charge: Base, amperes: Decimal) -> str:
    return f"{charge.price}_{plain(amperes)}a"
