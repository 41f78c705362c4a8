"""Words that are too many for a passing notice."""

from typing import ClassVar

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Footer, Static

from yakkan_tui.keys import Dialog, Keys, key


class Reader(Dialog[None]):
    BINDINGS: ClassVar[Keys] = [key("escape,enter", "dismiss", "back")]

    def __init__(self, title: str, words: RenderableType) -> None:
        super().__init__()
        self._title, self._words = title, words

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog") as dialog:
            dialog.border_title = Content(self._title)
            yield Static(self._words, markup=False)
        yield Footer(compact=True)
