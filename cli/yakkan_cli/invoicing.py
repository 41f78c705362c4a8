"""Issuing, listing, voiding and correcting invoices."""

from collections.abc import Iterable
from datetime import date
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yakkan_cli.arguments import (
    HELD,
    AnyMonth,
    Contract,
    Customer,
    Day,
    DryRun,
    Json,
    Month,
    day_option,
    flag,
    open_book,
    yen_option,
)
from yakkan_cli.console import MOST_LISTED, print_json, print_table, progress_bar, tell
from yakkan_core.messages import say, text

if TYPE_CHECKING:
    from yakkan_core.billing.views import HeldView
    from yakkan_core.documents.views import InvoiceView
    from yakkan_core.invoicing.issue import IssueRun
    from yakkan_core.printing.runs import PrintRun

commands = typer.Typer()
_MOST_HELD_ALIKE = 20


def print_invoices(invoices: Iterable["InvoiceView"]) -> None:
    rows = [
        (
            *(one.number, one.customer, one.addressee.name, one.day, one.due, one.total, one.tax),
            *(one.interest, text("word.kind.void") if one.voided_on else one.addressee.attention),
        )
        for one in invoices
    ]
    fields = ("invoice", "customer", "name", "date", "due", "total", "tax", "interest", "note")
    if rows:
        print_table(fields, rows, right=("total", "tax", "interest"))


def _print_held(held: Iterable["HeldView"]) -> None:
    """One figure can hold every bill of a month, so many that are held alike share a line."""
    alike: dict[str, list[str]] = {}
    for bill in held:
        alike.setdefault(bill.message(), []).append(f"{bill.code_and_site} {bill.month}")
    for message, bills in alike.items():
        if len(bills) > _MOST_HELD_ALIKE:
            bills = [text("cli.issue.held_alike", first=bills[0], count=f"{len(bills) - 1:,}")]
        for named in bills:
            print(text("cli.bill.held", contract=named, message=message))


@commands.command(help=text("cli.issue"))
def issue(
    context: typer.Context,
    month: Month,
    day: Day = None,
    customer: Customer = None,
    read_through: Annotated[
        date | None, day_option("--read-through", "cli.issue.read_through")
    ] = None,
    release: Annotated[bool, flag("--release", "cli.issue.release")] = False,
    extras_alone: Annotated[bool, flag("--extras-alone", "cli.issue.extras_alone")] = False,
    month_only: Annotated[bool, flag("--month-only", "cli.issue.month_only")] = False,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    from yakkan_core.billing.batches import collector_paused
    from yakkan_core.invoicing.issue import issue_invoices

    book = open_book(context)
    with collector_paused():  # until the run, which holds every invoice, is gone
        with progress_bar("cli.issue.progress") as progress:
            run = issue_invoices(
                *(book, month, day, customer, read_through, release, extras_alone),
                dry_run=dry_run,
                progress=progress,
                month_only=month_only,
            )
        _print_issued(run, as_json)
        status = HELD if run.held else 0
        del run
    raise typer.Exit(status)


def _print_issued(run: "IssueRun", as_json: bool) -> None:
    for warning in run.warnings:
        tell(text("cli.warning", message=say(warning)))
    if as_json:
        views = {
            "invoices": run.invoices,
            "purchases": run.purchases,
            "held": run.held,
            "waiting": run.waiting,
        }
        lists = {name: [one.as_json() for one in listed] for name, listed in views.items()}  # type: ignore[attr-defined]
        print_json(
            {
                **lists,
                "deferred": [one._asdict() for one in run.deferred],
                "left_behind": [bill._asdict() for bill in run.left_behind],
                "still_held": [held.as_json() for held in run.still_held],
                "billed_before": sorted(run.billed_before),
                "dry_run": run.dry_run,
                "preview": run.preview and run.preview.as_json(),
            }
        )
    else:
        if len(run.invoices) + len(run.purchases) > MOST_LISTED and not run.dry_run:
            print(text("cli.issue.unlisted", month=run.month))
        else:
            print_invoices([*run.invoices, *run.purchases])
        _print_held(run.held)
        for one in run.deferred:
            payer = f"{one.customer} {one.account}".strip()
            print(text("cli.issue.deferred", payer=payer, awaited=", ".join(one.awaited)))
        counts = {name: len(getattr(run, name)) for name in ("invoices", "held", "waiting")}
        print(text("cli.issue.done", **counts, total=f"{run.total:,}"))
        if run.purchases:
            print(run.purchases_in_words())
        for line in run.preview.lines() if run.preview and run.invoices else ():
            print(line)
    if run.dry_run:
        tell(text("cli.import.dry"))


_PRINTED = ("paper", "email", "void", "withheld", "merged", "mailing_list")


def _tell_printed(run: "PrintRun", folder: Path) -> None:
    for warning in run.warnings:
        tell(text("cli.warning", message=say(warning.reason)))
    if not run.count:
        tell(text("cli.invoices.none"))
        return
    print(
        text("cli.invoices.printed", folder=folder, paper=run.paper, email=run.email, void=run.void)
    )
    if run.merged:
        print(text("cli.invoices.merged", path=run.merged))
    if run.mailing_list:
        print(text("cli.invoices.mailing_list", path=run.mailing_list))


@commands.command(help=text("cli.invoices"))
def invoices(
    context: typer.Context,
    month: AnyMonth = None,
    customer: Customer = None,
    number: Annotated[str | None, typer.Option(help=text("cli.invoices.number"))] = None,
    corrections: Annotated[bool, flag("--corrections", "cli.invoices.corrections")] = False,
    pdf: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help=text("cli.invoices.pdf"))
    ] = None,
    merged_only: Annotated[bool, flag("--merged-only", "cli.invoices.merged_only")] = False,
    since: Annotated[date | None, day_option("--from", "cli.invoices.since")] = None,
    through: Annotated[date | None, day_option("--to", "cli.invoices.through")] = None,
    least: Annotated[int | None, yen_option("--min", "cli.invoices.least")] = None,
    most: Annotated[int | None, yen_option("--max", "cli.invoices.most")] = None,
    party: Annotated[str | None, flag("--name", "cli.invoices.party")] = None,
    as_json: Json = False,
) -> None:
    from yakkan_core.documents.explanation import explain_document
    from yakkan_core.documents.frozen import show_invoice
    from yakkan_core.documents.payment_status import with_status
    from yakkan_core.documents.purchases import FOR_PURCHASE
    from yakkan_core.documents.views import InvoiceSearch, every_invoice, invoice_among

    if merged_only and pdf is None:
        raise typer.BadParameter(text("cli.invoices.needs_pdf"))
    search = InvoiceSearch(since, through, least, most, party)
    if search.conditions() and (pdf or number):
        raise typer.BadParameter(text("cli.invoices.search_alone"))
    book = open_book(context)
    kind = "correction" if corrections else "invoice"
    pages = every_invoice(book, month=month, customer=customer, kind=kind, search=search)
    bought = every_invoice(
        book, month=month, customer=customer, kind=FOR_PURCHASE[kind], search=search
    )
    if number:
        pages = iter([[invoice_among(book, number, month, customer, corrections)]])
        bought = iter([])
    printed: dict[str, object] = {}
    if pdf is not None:
        from yakkan_core.printing import runs

        with progress_bar("cli.invoices.progress") as progress:
            chosen = (month, customer, number, corrections, merged_only)
            run = runs.print_invoices(book, pdf, *chosen, progress)
        printed = {name: getattr(run, name) for name in _PRINTED}
        printed["warnings"] = [one.as_json() for one in run.warnings]
        if not as_json:
            _tell_printed(run, pdf)
            return
    context.with_resource(book.standing_still())
    if as_json:
        rows = (row for page in pages for row in with_status(book, page))
        purchases = (purchase.as_json() for page in bought for purchase in page)
        print_json({"invoices": rows, "purchases": purchases, **printed})
    elif number:
        print(explain_document(show_invoice(book, number)))
    else:
        print_invoices(invoice for page in chain(pages, bought) for invoice in page)


@commands.command(help=text("cli.seal"))
def seal(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument()] = None,
    remove: Annotated[bool, flag("--remove", "cli.seal.remove")] = False,
) -> None:
    from yakkan_core.printing.seal import read_picture, set_seal

    if remove == (file is not None):
        raise typer.BadParameter(text("cli.seal.either"))
    set_seal(open_book(context), read_picture(file) if file else None)
    tell(text("cli.seal.done"))


@commands.command(help=text("cli.void"))
def void(
    context: typer.Context,
    number: str,
    reason: Annotated[str, typer.Option(help=text("cli.reason"))],
    day: Day = None,
    as_json: Json = False,
) -> None:
    from yakkan_core.invoicing.voids import void_invoice

    voided = void_invoice(open_book(context), number, reason, day)
    if as_json:
        print_json({"invoices": [voided.as_json()]})
    tell(text("cli.void.done", number=voided.number, month=voided.month))


@commands.command(help=text("cli.correct"))
def correct(
    context: typer.Context,
    month: AnyMonth = None,
    contract: Contract = None,
    customer: Customer = None,
    day: Day = None,
    apply: Annotated[bool, flag("--apply", "cli.correct.apply")] = False,
    settle: Annotated[str, typer.Option(help=text("cli.correct.settle"))] = "now",
    waive_below: Annotated[
        int | None, yen_option("--waive-below", "cli.correct.waive_below")
    ] = None,
    message: Annotated[str | None, typer.Option(help=text("cli.correct.message"))] = None,
    as_json: Json = False,
) -> None:
    from yakkan_core.invoicing.corrections import apply_corrections, find_corrections

    applying = {"--settle": settle != "now", "--waive-below": waive_below, "--message": message}
    for option, given in applying.items():
        if given and not apply:
            raise typer.BadParameter(text("cli.needs_option", option=option, needed="--apply"))
    if day and not apply:
        tell(text("cli.needs_option", option="--date", needed="--apply"))
    chosen = (open_book(context), month, contract, customer)
    with progress_bar("cli.bill.progress") as progress:
        if apply:
            run = apply_corrections(*chosen, day, settle, waive_below or 0, message, progress)
        else:
            run = find_corrections(*chosen, progress)
    if as_json:
        print_json(
            {
                "corrections": [one.as_json() for one in run.corrections],
                "held": [{"month": one.month, **one.as_json()} for one in run.held],
                "documents": [one.as_json() for one in run.documents],
            }
        )
    else:
        rows = [
            (
                one.was_bills[0].code_and_site if one.was_bills else one.contract,
                one.month,
                one.was,
                one.now,
                one.difference,
                " ".join(map(say, one.why)),
            )
            for one in run.corrections
        ]
        if rows:
            fields = ("contract", "month", "was", "now", "difference", "why")
            print_table(fields, rows, right=fields[2:5])
        _print_held(run.held)
        print_invoices(run.documents)
        outcome = "none" if not rows else "applied" if apply else "found"
        print(text(f"cli.correct.{outcome}", count=len(rows), difference=f"{run.difference:+,}"))
    raise typer.Exit(HELD if run.held else 0)
