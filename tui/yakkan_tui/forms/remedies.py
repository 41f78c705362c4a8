"""From a held bill to the field that it lacks."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from yakkan_core.billing.views import HeldView
from yakkan_core.catalogue.plans import list_plans
from yakkan_core.entry.records import Fields, list_records
from yakkan_core.messages import Note, is_known, say, text
from yakkan_tui.dialogs.record_form import Form, RecordForm
from yakkan_tui.dialogs.sheet import Sheet
from yakkan_tui.forms.contract import contract_form
from yakkan_tui.forms.doubts import mend_or_confirm
from yakkan_tui.forms.figures import figure_form
from yakkan_tui.forms.reading import bill_reading_form
from yakkan_tui.sections.records import RecordList
from yakkan_tui.sections.section import Section
from yakkan_tui.tasks.figures import figures_task
from yakkan_tui.tasks.holds import release_task
from yakkan_tui.tasks.imports import import_task, terms_file_task
from yakkan_tui.widgets.field import kind_title


class Hold(NamedTuple):
    section: Section
    held: HeldView
    reason: Note

    def said(self, name: str) -> str:
        """The first, where the reason names several."""
        return str(self.reason.args.get(name, "")).split(", ")[0]

    def records(self, kind: str) -> list[dict[str, str]]:
        return list_records(self.section.book, kind, {"contract": self.held.contract})

    def open(self, form: Form) -> None:
        self.section.app.push_screen(RecordForm(self.section.book, form))

    def enter(self, kind: str, values: Fields, focus: str, editing: bool = False) -> None:
        hint = text("ui.mend.price") if kind == "prices" else say(self.reason)
        self.open(Form(kind, kind_title(kind), values, editing, focus=focus, hint=hint))

    def in_list(self, kind: str) -> None:
        code = self.held.contract
        records = RecordList(self.section.workspace, kind, where={"contract": code})
        self.section.app.push_screen(Sheet(f"{code}  {say(self.reason)}", records))

    def in_reading(self, column: str) -> None:
        form = bill_reading_form(self.section.book, self.held)
        columns = list(dict.fromkeys([*form.columns, column]))
        self.open(replace(form, columns=columns, focus=column))

    def in_contract(self, column: str) -> None:
        self.open(replace(contract_form(self.section.book, self.held.contract), focus=column))

    def in_file(self, kind: str) -> None:
        self.section.ask(import_task(self.section.book, kind))


def _figure(hold: Hold) -> None:
    lacking = {name: hold.said(name) for name in ("series", "month", "area")}
    if is_known(f"ui.series.{lacking['series']}"):
        hold.open(figure_form(hold.section.book, lacking))
    else:  # only the month's form names a retailer's own series, by its charge
        _months_figures(hold)


def _price(hold: Hold) -> None:
    """A household plan has one rate sheet; at higher voltages each price is agreed."""
    held, name = hold.held, hold.said("name")
    if through := hold.said("through"):
        first = str(date.fromisoformat(through) + timedelta(days=1))
        agreed = any(one["name"] == name for one in hold.records("prices"))
    else:
        first = hold.said("day")
        plans = list_plans(hold.section.book)
        agreed = any(one.code == held.plan and one.voltage != "low" for one in plans)
    owner = {"contract": held.contract} if agreed else {"plan": hold.said("plan") or held.plan}
    hold.enter("prices", {**owner, "name": name, "from": first}, "value")


def _demand(hold: Hold) -> None:
    hold.enter("demand", {"contract": hold.held.contract, "month": hold.said("months")}, "max_kw")


def _size(hold: Hold) -> None:
    if hold.records("changes") and hold.said("unit") != "standby_kw":
        hold.in_list("changes")
    else:
        hold.in_contract(hold.said("unit"))


def _event(hold: Hold, event: str, since: str, column: str) -> None:
    events = hold.records("events")
    found = [one for one in events if one["event"] == event and one["from"].startswith(since)]
    if len(found) == 1:
        hold.enter("events", found[0], column, editing=True)
    else:
        hold.in_list("events")


def _registers(hold: Hold) -> None:
    """Open the bill's reading with the fields for an exchange of meters."""
    form = bill_reading_form(hold.section.book, hold.held)
    exchange = ["previous", "current", "multiplier", "removed", "installed", "new_multiplier"]
    # The registers give the kWh again.
    columns = [name for name in dict.fromkeys([*form.columns, *exchange]) if name != "kwh"]
    values = {name: value for name, value in form.values.items() if name != "kwh"}
    focus = "multiplier" if hold.reason.code == "MULTIPLIER" else "previous"
    hold.open(replace(form, values=values, columns=columns, focus=focus, hint=say(hold.reason)))


def _months_figures(hold: Hold) -> None:
    hold.section.ask(figures_task(hold.section.book, hold.held.month))


def _name(hold: Hold) -> None:
    hold.enter("customers", {"customer": hold.said("customer")}, "name")


def _release(hold: Hold) -> None:
    hold.section.ask(release_task(hold.section.book, hold.held.contract, hold.held.month))


# By a reason's key or, failing that, its first two words.
MENDINGS: dict[str, Callable[[Hold], object]] = {
    "held.missing_reading": lambda hold: hold.in_reading("kwh"),
    "held.reading_gap": lambda hold: hold.in_reading("kwh"),
    "held.usage_mismatch": lambda hold: hold.in_reading("kwh"),
    "held.missing_power_factor": lambda hold: hold.in_reading("power_factor"),
    "held.missing_demand.now": lambda hold: hold.in_reading("max_kw"),
    "held.missing_bands": lambda hold: hold.in_reading(hold.said("columns")),
    "held.stray_bands": lambda hold: hold.in_reading(hold.said("columns")),
    "held.reserve_excess": lambda hold: hold.in_list("readings"),
    "held.tax_change": lambda hold: hold.section.go("prices", "prices"),
    "held.not_issued": lambda hold: hold.section.go("invoices", "issued"),
    "held.sale_or_purchase": lambda hold: hold.section.go("invoices", "issued"),
    "held.letter": lambda hold: hold.section.go("invoices", "letters"),
    "held.on_hold": _release,
    "held.register_gap": _registers,
    "held.multiplier": _registers,
    "held.overlap": lambda hold: hold.in_list("readings"),
    "held.two_readings": lambda hold: hold.in_list("readings"),
    "held.outside_supply": lambda hold: hold.in_list("readings"),
    "held.missing_reading_day": lambda hold: hold.in_contract("reading_day"),
    "held.standby_baseline": lambda hold: hold.in_contract("standby_baseline"),
    "held.option_value": lambda hold: hold.in_list("options"),
    "held.missing_equipment": lambda hold: hold.in_list("equipment"),
    "held.stray_equipment": lambda hold: hold.in_list("equipment"),
    "held.unmetered": lambda hold: hold.in_list("readings"),
    "held.missing_size": _size,
    "held.missing_demand": _demand,
    "held.missing_figure": _figure,
    "held.missing_price": _price,
    "held.expired_price": _price,
    "held.missing_figure.jepx": lambda hold: hold.in_file("jepx"),
    "held.missing_spot_prices": lambda hold: hold.in_file("jepx"),
    "held.missing_half_hours": lambda hold: hold.in_file("intervals"),
    "held.provisional": lambda hold: hold.in_file("intervals"),
    "held.no_terms": lambda hold: hold.section.ask(terms_file_task(hold.section.book)),
    "held.fee_or_base": lambda hold: hold.section.ask(terms_file_task(hold.section.book)),
    "held.outage_amount": lambda hold: _event(hold, "outage", hold.said("day"), "amount"),
    "held.outage_unit": lambda hold: _event(hold, "outage", hold.said("day"), hold.said("column")),
    "held.standby_kwh": lambda hold: _event(hold, "standby", hold.said("first"), "kwh"),
    "held.use_while_suspended": lambda hold: hold.in_list("events"),
    "held.implausible_value": lambda hold: mend_or_confirm(
        hold.section, hold.reason, hold.held.month
    ),
    "held.unconfirmed": _months_figures,
    "held.subsidy_unknown": _months_figures,
    "held.no_name": _name,
    "held.old_bill": lambda hold: hold.in_list("old_bills"),
    "held.already_invoiced": lambda hold: hold.section.go("invoices", "corrections"),
    "held.conflict": lambda hold: hold.section.go("book", "conflicts"),
}


def mending_of(key: str) -> Callable[[Hold], object]:
    return MENDINGS.get(key) or MENDINGS[".".join(key.split(".")[:2])]


def mend(section: Section, held: HeldView, reason: Note | None = None) -> None:
    reason = reason or held.reasons[0]
    mending_of(reason.key)(Hold(section, held, reason))
