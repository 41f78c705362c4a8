"""There is no book yet, and none is made without asking."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Footer, OptionList, Static
from textual.widgets.option_list import Option

from yakkan_core.book import Book
from yakkan_core.demo.year import quickest_demo
from yakkan_core.messages import text
from yakkan_core.refusal import Refused
from yakkan_tui.dialogs.reader import Reader
from yakkan_tui.dialogs.task import Task
from yakkan_tui.dialogs.task_dialog import TaskDialog
from yakkan_tui.keys import Dialog
from yakkan_tui.tasks.maintenance import restore_task
from yakkan_tui.tasks.sync import join_task
from yakkan_tui.work import in_background, show_refusal


class OpenedBook(NamedTuple):
    book: Book
    demo: bool = False
    new: bool = False


class Welcome(Dialog[OpenedBook | None]):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = "約款 Yakkan"
            dialog.border_subtitle = text("ui.other_language")
            yield Static(text("ui.welcome", path=self._path), markup=False)
            ways = ("demo", "new", "join", "restore", "quit")
            yield OptionList(*(Option(text(f"ui.welcome.{way}"), way) for way in ways))
        yield Footer(compact=True)

    async def reword(self) -> None:
        await self.recompose()
        self.query_one(OptionList).focus()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        way = event.option.id
        if way == "quit":
            self.dismiss(None)
            return
        if way in ("join", "restore"):
            task: Task[Any] = join_task(self._path) if way == "join" else restore_task(self._path)
            task = replace(task, said=None, then=partial(self._arrived, task))
            self.app.push_screen(TaskDialog(task))
            return
        event.option_list.loading = True
        in_background(self, "open", lambda _: self._opened(way), self.dismiss, self._refused)

    def _arrived(self, task: Task[Any], result: object) -> None:
        """Open the book, once the clerk has read whatever is more than a line."""

        def open_book(_: object = None) -> None:
            self.finish(OpenedBook(Book.open(self._path)))

        words = str(task.said(result)) if task.said else ""
        if "\n" in words:
            # From this screen: the answer goes to whoever asks, and the task has closed.
            self.call_later(self._read_first, Reader(task.title, words), open_book)
        else:
            self.app.notify(words, markup=False)
            open_book()

    def _read_first(self, reader: Reader, then: Callable[[None], None]) -> None:
        self.app.push_screen(reader, then)

    def _opened(self, way: str | None) -> OpenedBook:
        if way == "demo":
            return OpenedBook(Book.open(quickest_demo()), demo=True)
        return OpenedBook(Book.open(self._path, create=True), new=True)

    def _refused(self, refused: Refused) -> None:
        show_refusal(self, refused)
        self.call_later(self.reword)
