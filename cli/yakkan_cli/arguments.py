"""Options that several commands share, and the book that they name."""

import os
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from yakkan_cli.console import tell
from yakkan_core.messages import say, text
from yakkan_core.refusal import Refused
from yakkan_core.storage.places import place_warning

if TYPE_CHECKING:
    from yakkan_core.book import Book

HELD = 3


def parsed_by(name: str) -> Callable[[str], Any]:
    """One of core's value parsers. What it cannot read is wrong usage."""

    def parse(typed: str) -> Any:
        from yakkan_core.parsing import values

        try:
            return values.read(getattr(values, name), typed)
        except Refused as refused:
            raise typer.BadParameter(str(refused)) from None

    return parse


def day_option(flag: str, help: str) -> Any:
    return typer.Option(flag, parser=parsed_by("day"), metavar="DATE", help=text(help))


def month_option(flag: str = "--month", help: str = "cli.month") -> Any:
    return typer.Option(flag, parser=parsed_by("month"), metavar="YYYY-MM", help=text(help))


def yen_option(flag: str, help: str) -> Any:
    return typer.Option(flag, parser=parsed_by("yen"), metavar="YEN", help=text(help))


def flag(name: str, help: str) -> Any:
    return typer.Option(name, help=text(help))


Json = Annotated[bool, flag("--json", "cli.json")]
Csv = Annotated[bool, flag("--csv", "cli.csv")]
DryRun = Annotated[bool, flag("--dry-run", "cli.import.dry_run")]
Month = Annotated[str, month_option()]
AnyMonth = Annotated[str | None, month_option()]
FirstDay = Annotated[date, day_option("--from", "cli.from")]
LastDay = Annotated[date | None, day_option("--to", "cli.to")]
Day = Annotated[date | None, day_option("--date", "cli.date")]
Customer = Annotated[str | None, typer.Option(metavar="ID", help=text("cli.customer"))]
Contract = Annotated[str | None, typer.Option(metavar="ID", help=text("cli.contract"))]
Pairs = Annotated[list[str] | None, typer.Argument(metavar="[NAME=VALUE]...")]


def pairs_in(typed: list[str] | None) -> dict[str, str]:
    pairs = {}
    for pair in typed or ():
        name, equals, value = pair.partition("=")
        if not equals:
            raise typer.BadParameter(text("cli.not_a_pair", value=pair))
        pairs[name] = value
    return pairs


def book_path(context: typer.Context) -> Path:
    from yakkan_core.storage.home import default_path

    named: Path | None = context.obj
    path = named or default_path()
    if context.meta.get("warned") is None and (warning := place_warning(path)):
        tell(text("cli.warning", message=say(warning)))
    context.meta["warned"] = True
    return path


def open_book(context: typer.Context) -> "Book":
    """It is closed when the command ends."""
    from yakkan_core.book import Book

    return context.with_resource(Book.open(book_path(context)))


def book_if_any(context: typer.Context) -> "Book | None":
    """For questions that the shipped data can answer. A book that was named must be there."""
    named = context.obj or os.environ.get("YAKKAN_DB")
    return open_book(context) if named or book_path(context).exists() else None
