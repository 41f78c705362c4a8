"""The forms for what happens to a contract during supply."""

from dataclasses import replace

from yakkan_core.book import Book
from yakkan_core.catalogue.plans import list_plans
from yakkan_core.catalogue.terms_in_use import plans_in_use
from yakkan_core.contracts.events import columns_not_for
from yakkan_core.contracts.lookup import contract_named
from yakkan_core.contracts.options import option_choices
from yakkan_core.entry.deadlines import duty_choices
from yakkan_core.entry.records import Fields
from yakkan_core.messages import name_of, text
from yakkan_tui.dialogs.record_form import Form
from yakkan_tui.widgets.field import kind_title
from yakkan_tui.widgets.plan_choices import plan_choices

_BY_PLAN = {"amperes", "kva", "kw", "reserve_kw", "standby_kw"}


def dated_form(book: Book, kind: str, contract: str, held: Fields | None = None) -> Form:
    """For a kind of record that one contract has, with only the fields that apply."""
    title = f"{contract}  {kind_title(kind)}"
    form = Form(kind, title, held or {"contract": contract}, held is not None, fixed=["contract"])
    if kind == "occurrences":
        return replace(form, choices={"duty": duty_choices(book, contract)})
    if kind == "events":
        return replace(form, needless=lambda typed: columns_not_for(typed["event"]))
    if kind == "equipment":
        return replace(form, hint=text("ui.equipment.hint"))
    view, plans = contract_named(book, contract), {one.code: one for one in list_plans(book)}
    own = [plans[state.plan] for state in view.states if state.plan in plans]
    if kind == "options":
        offered = option_choices(book, (plan.code for plan in own))
        return replace(form, choices={"option": offered}, hint=text("ui.options.hint"))
    if kind == "prices":
        names = {name: name_of("price", name) for plan in own for name in plan.prices}
        columns = ["contract", "from", "name", "value", "through"]
        return replace(form, columns=columns, choices={"name": names}, hint=text("ui.agreed.hint"))

    def needless(typed: Fields) -> set[str]:
        plan = plans.get(typed["plan"] or view.now.plan)
        return _BY_PLAN - {plan.size_unit, *plan.options} if plan else set()

    choices = {"plan": plan_choices(plans_in_use(book))}
    return replace(form, needless=needless, choices=choices, hint=text("ui.change.hint"))
