"""Turning the month that the sections share."""

from datetime import date, timedelta

from yakkan_tui.keys import Keys, key
from yakkan_tui.sections.section import Section

MONTH_KEYS: Keys = [key("f5", "month(-1)", "earlier"), key("f6", "month(1)", "later")]


def turn_month(section: Section, step: int) -> None:
    middle = date.fromisoformat(f"{section.sitting.month}-15")
    section.sitting.month = f"{middle + timedelta(days=30 * step):%Y-%m}"
    section.reload()
