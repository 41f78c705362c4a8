"""The month's bills."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from yakkan_cli.arguments import (
    HELD,
    AnyMonth,
    Json,
    Month,
    Pairs,
    book_path,
    flag,
    open_book,
    pairs_in,
)
from yakkan_cli.console import MOST_LISTED, print_json, print_table, progress_bar, tell
from yakkan_cli.edits import edited
from yakkan_cli.pricing import print_figures
from yakkan_core.messages import say, text

if TYPE_CHECKING:
    from yakkan_core.billing.bills import MonthRun
    from yakkan_core.book import Book

commands = typer.Typer()


@commands.command(help=text("cli.bill"))
def bill(
    context: typer.Context,
    month: Month,
    contract: Annotated[
        str | None, typer.Option(metavar="ID", help=text("cli.bill.contract"))
    ] = None,
    as_json: Json = False,
) -> None:
    from yakkan_core.billing.second_core import head_start

    with nullcontext() if contract else head_start(book_path(context)):
        from yakkan_core.billing.bills import chosen_contracts, run_billing
        from yakkan_core.billing.drafts import current_drafts, refresh_drafts

        book = open_book(context)
        chosen = chosen_contracts(book, contract)
        with progress_bar("cli.bill.progress") as progress:
            refresh_drafts(book, month, chosen, progress)
    with current_drafts(book, month, chosen):  # one view of the book for every list
        run = run_billing(book, month, chosen)
        (_print_as_json if as_json else print_month)(book, run, chosen)
    raise typer.Exit(HELD if run.held else 0)


def _print_as_json(book: "Book", run: "MonthRun", chosen: list[str] | None) -> None:
    from yakkan_core.billing.bills import every, list_bills, list_held
    from yakkan_core.billing.warnings import list_warnings

    within = (book, run.month, chosen)
    print_json(
        {
            "month": run.month,
            "bills": (one.as_json(explained=bool(chosen)) for one in every(list_bills, *within)),
            "held": (one.as_json() for one in every(list_held, *within)),
            "waiting": (one.as_json() for one in every(list_held, *within, waiting=True)),
            "warnings": [one.as_json() for one in list_warnings(*within)],
        }
    )


def print_month(book: "Book", run: "MonthRun", chosen: list[str] | None = None) -> None:
    from yakkan_core.billing.bills import every, list_bills, list_held, purchase_plans
    from yakkan_core.billing.explanation import explain
    from yakkan_core.billing.warnings import list_warnings

    within = (book, run.month, chosen)
    if chosen:
        for one in list_bills(*within):
            print(explain(one))
    elif run.bills > MOST_LISTED:
        print(text("cli.bill.unlisted", month=run.month))
    elif run.bills:
        bought = purchase_plans(book)
        rows = (
            (
                b.contract,
                b.title,
                text("word.purchase_plan", plan=b.plan) if b.plan in bought else b.plan,
                b.first_day,
                b.last_day,
                b.kwh,
                b.total,
            )
            for b in every(list_bills, *within, with_lines=False)
        )
        fields = ("contract", "name", "plan", "from", "last_day", "kwh", "total")
        print_table(fields, rows, right=("kwh", "total"))
    for held in every(list_held, *within):
        print(text("cli.bill.held", contract=held.code_and_site, message=held.message()))
    for held in every(list_held, *within, waiting=True):
        print(text("cli.bill.waiting", contract=held.code_and_site, expected=held.expected))
    for warning in list_warnings(*within):
        about = f"{warning.contract}: " if warning.contract else ""
        tell(text("cli.warning", message=about + say(warning.reason)))
    if not chosen:
        counts = {
            name: f"{getattr(run, name):,}" for name in ("bills", "kwh", "total", "held", "waiting")
        }
        print(text("cli.bill.summary", month=run.month, **counts))
    elif not (run.bills or run.held or run.waiting):
        print(text("cli.bill.not_due", contract=chosen[0], month=run.month))


@commands.command(help=text("cli.summary"))
def summary(context: typer.Context, month: Month, as_json: Json = False) -> None:
    from dataclasses import asdict

    from yakkan_core.billing.explanation import yen
    from yakkan_core.billing.summary import summarise_month

    with progress_bar("cli.bill.progress") as progress:
        plans = summarise_month(open_book(context), month, progress)
    if as_json:
        listed: dict[str, list[object]] = {"plans": [], "purchases": []}
        for plan in plans:
            row = {"plan": plan.plan, "now": asdict(plan.now), "before": asdict(plan.before)}
            listed["purchases" if plan.purchase else "plans"].append(row)
        print_json({"month": month, **listed})
        return
    rows = []
    for plan in plans:
        both = (plan.now, plan.before)
        for name in ("bills", "kwh", "total"):
            head = plan.title if name == "bills" else ""
            rows.append((head, text(f"field.{name}"), *(getattr(sums, name) for sums in both)))
        for charge, label in plan.labels.items():
            rows.append(("", f"  {say(label)}", *(yen(one.charges.get(charge, 0)) for one in both)))
    print_table(("plan", "", "this_month", "last_month"), rows, right=("this_month", "last_month"))


@commands.command("confirm-figures", help=text("cli.confirm_figures"))
def confirm_figures(
    context: typer.Context,
    month: Month,
    typed: Pairs = None,
    replace: Annotated[bool, flag("--replace", "cli.confirm_figures.replace")] = False,
    as_json: Json = False,
) -> None:
    from yakkan_core.billing import unconfirmed

    book = open_book(context)
    given = pairs_in(typed)
    confirmed, _ = edited(book, lambda: unconfirmed.confirm_figures(book, month, given, replace))
    for reason in unconfirmed.unanswered_subsidies(book, month):
        tell(text("cli.warning", message=say(reason)))
    print_figures(confirmed, as_json)


@commands.command(help=text("cli.confirm"))
def confirm(
    context: typer.Context,
    code: Annotated[str | None, typer.Argument(help=text("cli.confirm.code"))] = None,
    month: AnyMonth = None,
    as_json: Json = False,
) -> None:
    from yakkan_core.invoicing.implausible import confirm_value, list_implausible

    book = open_book(context)
    found = list_implausible(book, month) if code is None else [confirm_value(book, code, month)]
    if as_json:
        print_json({"values": [value.as_json() for value in found]})
    elif code is not None:
        print(text("cli.confirm.done", what=say(found[0].reason)))
    else:
        for value in found:
            print(f"{value.contract}: {value.message()}" if value.contract else value.message())
        if not found:
            print(text("cli.confirm.none"))
