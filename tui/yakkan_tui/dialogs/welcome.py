"""There is no book yet, and none is made without asking."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Footer, OptionList, Static
from textual.widgets.option_list import Option

from yakkan_core.book import Book
from yakkan_core.demo import DEMO_MONTH, make_demo
from yakkan_core.messages import text
from yakkan_core.refusal import Refused
from yakkan_tui.dialogs.task import TaskDialog
from yakkan_tui.keys import Dialog
from yakkan_tui.tasks.syncing import join_task
from yakkan_tui.work import in_background, show_refusal


class Opened(NamedTuple):
    book: Book
    month: str | None = None
    new: bool = False


class Welcome(Dialog[Opened | None]):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = "約款 Yakkan"
            dialog.border_subtitle = text("ui.other_language")
            yield Static(text("ui.welcome", path=self._path), markup=False)
            ways = ("demo", "new", "join", "quit")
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
        if way == "join":
            task = replace(join_task(self._path), then=lambda _: self._joined())
            self.app.push_screen(TaskDialog(task))
            return
        event.option_list.loading = True
        in_background(self, "open", lambda _: self._opened(way), self.dismiss, self._refused)

    def _joined(self) -> None:
        self.finish(Opened(Book.open(self._path)))

    def _opened(self, way: str | None) -> Opened:
        if way == "demo":
            return Opened(Book.open(make_demo()), DEMO_MONTH)
        return Opened(Book.open(self._path, create=True), new=True)

    def _refused(self, refused: Refused) -> None:
        show_refusal(self, refused)
        self.call_later(self.reword)
