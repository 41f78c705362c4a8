"""Copies of the book, and whether it is sound."""

from collections.abc import Callable
from pathlib import Path

from rich.text import Text

from yakkan_core.actions import Progress
from yakkan_core.book import Book
from yakkan_core.entry import values
from yakkan_core.exporting.csv_folder import export_csv
from yakkan_core.exporting.selection import Selection
from yakkan_core.exporting.sqlite_file import export_sqlite
from yakkan_core.exporting.workbook import export_xlsx
from yakkan_core.keeping.backups import Restored, back_up, restore
from yakkan_core.keeping.checking import Checked, check_book
from yakkan_core.messages import say, text
from yakkan_core.refusal import refusal
from yakkan_core.remembered import recall, remember
from yakkan_tui.dialogs.task import Answers, Ask, Task, yes_or_no
from yakkan_tui.money.asking import will_write
from yakkan_tui.tasks.importing import saved_at, where_to_save

_WRITERS: dict[str, Callable[..., dict[str, int]]] = {
    "xlsx": export_xlsx,
    "csv": export_csv,
    "sqlite": export_sqlite,
}


def backup_task(book: Book) -> Task[Path]:
    def run(given: Answers, _: object) -> Path:
        path = back_up(book, given["folder"])
        remember("backup", str(path.parent), book)
        return path

    last = recall("backup", book)
    folder = Ask("folder", value=last, required=True, label=text("ui.folder"), path="folder")
    return Task(text("ui.keep.backup"), run, [folder], said=saved_at, hint=text("ui.keep.hint"))


def restore_task(book: Book) -> Task[Restored]:
    def said(restored: Restored) -> str:
        lines = [text("cli.restore.done", path=book.path)]
        lines += [text("cli.restore.kept", path=restored.kept)] * bool(restored.kept)
        return "\n".join(lines + [text("cli.restore.confirm")] * restored.new_machine)

    return Task(
        text("ui.keep.restore"),
        lambda given, _: restore(book.path, given["file"]),
        [
            Ask(
                "file",
                required=True,
                label=text("ui.file"),
                path="open",
                start=recall("backup", book),
            )
        ],
        lambda given, _: text("ui.keep.restore.will", path=given["file"]),
        said,
    )


def check_task(book: Book) -> Task[Checked]:
    def said(checked: Checked) -> Text:
        repaired = [text("cli.check.repaired", finding=say(one)) for one in checked.repaired]
        found = [f"✗ {say(one)}" for one in checked.findings] or [text("cli.check.sound")]
        # Not a string, which would pass by as a notice if it were one line.
        return Text("\n".join(repaired + found))

    return Task(
        text("ui.keep.check"),
        lambda given, _: check_book(book, given["repair"]),
        [yes_or_no("repair", text("place.option.repair"))],
        said=said,
    )


def export_task(form: str, book: Book) -> Task[str]:
    def will(given: Answers, _: object) -> str:
        if given["anonymous"] and given["accounts"]:
            raise refusal("ui.keep.not_both", "accounts")
        # A folder is filled only if it is empty, and is never replaced.
        return (
            text("ui.money.writes", path=given["file"])
            if form == "csv"
            else will_write(given["file"])
        )

    def run(given: Answers, progress: Progress) -> str:
        selection = Selection(*(given[name] for name in ("from", "to", "half_hours", "anonymous")))
        counts = _WRITERS[form](book, given["file"], given["accounts"], progress, selection)
        held = counts["held_bills"]
        return "\n".join(
            [saved_at(given["file"])] + [text("cli.export.held", count=held)] * bool(held)
        )

    asks = [
        where_to_save("export" if form == "csv" else f"export.{form}"),
        *(Ask(one, values.month, label=text(f"place.option.{one}")) for one in ("from", "to")),
        *(
            yes_or_no(one, text(f"ui.keep.{one}"))
            for one in ("half_hours", "anonymous", "accounts")
        ),
    ]
    return Task(text(f"ui.keep.{form}"), run, asks, will, str)
