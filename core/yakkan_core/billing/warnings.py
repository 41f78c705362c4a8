"""What a clerk should look at before issuing. A warning holds no bill."""

import json
from itertools import groupby

from sqlmodel import col

from yakkan_core.actions import action
from yakkan_core.billing.checks import (
    UnitPair,
    odd_bills,
    odd_prices,
    odd_units,
    shipped_in_use,
    units_in_use,
)
from yakkan_core.billing.drafting import current_drafts, refresh_drafts
from yakkan_core.billing.views import WarningView, notes_from
from yakkan_core.book import Book, today
from yakkan_core.entry import values
from yakkan_core.messages import note
from yakkan_core.pricing.prices import EXPIRY_NOTICE, expiring_prices
from yakkan_core.pricing.rates import catalogue_of, figures_of
from yakkan_core.settings import setting
from yakkan_sqlite.tables import pricing
from yakkan_sqlite.tables.drafts import Draft
from yakkan_tariffs.figures import SUBSIDIES, Figure, shipped
from yakkan_tariffs.months import day_in, shift


@action
def list_warnings(book: Book, month: str, contracts: list[str] | None = None) -> list[WarningView]:
    month = values.read(values.month, month, "month")
    with current_drafts(book, month, contracts):
        warned = book.store.find(Draft, col(Draft.warnings).is_not(None), month=month)
        units = units_in_use(book, month)
        warnings = [
            *_subsidy_unknown(book, month),
            *_unconfirmed(month, units),
            *{repr(one): one for one in odd_units(units)}.values(),
            *odd_prices(book, month),
            *_expiring(book, month),
            *odd_bills(book, month),
            *(
                WarningView(reason, draft.contract)
                for draft in warned
                for reason in notes_from(json.loads(draft.warnings or "[]"))
            ),
        ]
    return [one for one in warnings if contracts is None or one.contract in ("", *contracts)]


def _unconfirmed(month: str, units: list[UnitPair]) -> list[WarningView]:
    steps = (step.args for _, step in sorted(shipped_in_use(units).items()))
    figures = "; ".join(f"{one['series']} {one['month']} = {one['value']}" for one in steps)
    return (
        [WarningView(note("warning.unconfirmed", figures=figures, month=month))] if figures else []
    )


@action
def confirm_figures(book: Book, month: str) -> list[Figure]:
    """Enter the shipped figures that the month's bills use, once someone has checked them."""
    month = values.read(values.month, month, "month")
    refresh_drafts(book, month)
    with book.change("confirm figures", month) as change, current_drafts(book, month):
        figures = [shipped()[key] for key in sorted(shipped_in_use(units_in_use(book, month)))]
        fields = ("series", "area", "month", "value")
        change.put(pricing.Figure, (dict(zip(fields, one, strict=False)) for one in figures))
    return figures


def _subsidy_unknown(book: Book, month: str) -> list[WarningView]:
    if setting(book.store, "subsidy") == "off":
        return []
    figures = figures_of(book.store)
    lasts = {series: figures.months_of(series)[-1] for series in SUBSIDIES.values()}
    in_use = _voltages_billed(book, month)
    past = {name: lasts[name] for voltage, name in SUBSIDIES.items() if voltage in in_use}
    past = {name: last for name, last in past.items() if last < month}
    if not past:
        return []
    reason = note("warning.subsidy_unknown", series=", ".join(past), last=min(past.values()))
    return [WarningView(reason)]


def _voltages_billed(book: Book, month: str) -> set[str]:
    catalogue = catalogue_of(book.store)
    codes = book.store.sql("SELECT DISTINCT plan FROM draft WHERE month = ?", month)
    return {plan.voltage for (code,) in codes for plan in catalogue.history(code)}


def _expiring(book: Book, month: str) -> list[WarningView]:
    horizon = max(today(), day_in(month, 31)) + EXPIRY_NOTICE
    ending = expiring_prices(book, day_in(shift(month, -1), 1), horizon)
    ending.sort(key=lambda one: (one.contract, one.plan, one.through))
    warnings = []
    for (contract, plan, through), prices in groupby(
        ending, lambda one: (one.contract, one.plan, one.through)
    ):
        names = ", ".join(price.name for price in prices)
        reason = note(
            "warning.price_expiring", owner=contract or plan, names=names, through=through
        )
        warnings.append(WarningView(reason, contract))
    return warnings
