"""From a held bill to the field that it lacks."""

from collections.abc import Callable
from dataclasses import replace

from yakkan_core.billing.views import HeldView
from yakkan_core.book import Book
from yakkan_tui.dialogs.record_form import Form
from yakkan_tui.forms.contract import contract_form
from yakkan_tui.forms.reading import bill_reading_form

Mending = Callable[[Book, HeldView], Form]


def _in_reading(column: str) -> Mending:
    return lambda book, held: replace(bill_reading_form(book, held), focus=column)


def _in_contract(column: str) -> Mending:
    return lambda book, held: replace(contract_form(book, held.contract), focus=column)


_BY_REASON = {
    "held.missing_reading": _in_reading("kwh"),
    "held.reading_gap": _in_reading("kwh"),
    "held.missing_power_factor": _in_reading("power_factor"),
    "held.missing_demand.now": _in_reading("max_kw"),
    "held.missing_reading_day": _in_contract("reading_day"),
    "held.standby_baseline": _in_contract("standby_baseline"),
}


def mending_of(held: HeldView) -> Mending | None:
    return next((_BY_REASON[one.key] for one in held.reasons if one.key in _BY_REASON), None)
