"""Writing the book out for other tools."""

from pathlib import Path
from typing import Annotated

import typer

from yakkan_cli.arguments import flag, open_book
from yakkan_cli.printing import progress_bar, tell
from yakkan_core.messages import text

commands = typer.Typer()
export = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
commands.add_typer(export, name="export", help=text("cli.export"))


@export.command(help=text("cli.export.sqlite"))
def sqlite(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    bank_accounts: Annotated[bool, flag("--bank-accounts", "cli.export.bank_accounts")] = False,
) -> None:
    from yakkan_core.exporting.sqlite_file import export_sqlite

    book = open_book(context)
    with progress_bar("cli.export.progress") as progress:
        counts = export_sqlite(book, file, bank_accounts, progress)
    tell(text("cli.export.done", path=file))
    if unbilled := counts["held_bills"]:
        tell(text("cli.export.held", count=f"{unbilled:,}"))
