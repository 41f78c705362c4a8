"""Making the shared part of a line."""

from datetime import date

from yakkan_tariffs.bill import Item
from yakkan_tariffs.notes import Note, note
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Price
from yakkan_tariffs.termsfile.kinds import AnyCharge


def own_label(japanese: str, english: str) -> Note:
    return note("label.own", ja=japanese or english, en=english or japanese)


def charge_label(charge: AnyCharge) -> Note:
    own = charge.label and own_label(charge.label, charge.label_en)
    return own or note(f"label.{charge.kind}")


def make_item(
    charge: AnyCharge,
    unit: str,
    derivation: tuple[Note, ...] = (),
    suffix: str = "",
    detail: tuple[Note, ...] | None = None,
) -> Item:
    """Each line of a charge has its own `suffix`, which names it unless `detail` does."""
    label = charge_label(charge)
    if detail is None:
        detail = (note(f"label.detail.{suffix}"),) if suffix else ()
    code = f"{charge.code}_{suffix}" if suffix else charge.code
    return Item(code, charge.code, charge.kind, (label, *detail), unit, charge.clause, derivation)


def price_origin(name: str, origin: str, since: date) -> Note:
    return note(f"why.price.{origin}", name=name, since=since)


def option_item(rates: Rates, charge: AnyCharge, unit: str, option: str, month: str) -> Item:
    """For a line whose price is the value that was entered with a contract's option."""
    return make_item(charge, unit, (note("why.option", option=option, month=month),))


def priced_item(
    rates: Rates, charge: AnyCharge, unit: str, name: str, price: Price, suffix: str = ""
) -> Item:
    return rates.once(_priced_item, charge, unit, name, price.origin, price.since, suffix)


def _priced_item(
    rates: Rates, charge: AnyCharge, unit: str, name: str, origin: str, since: date, suffix: str
) -> Item:
    return make_item(charge, unit, (price_origin(name, origin, since),), suffix)
