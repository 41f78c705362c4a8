"""Words about the record under the cursor."""

from collections.abc import Iterable

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static


def pairs(rows: Iterable[tuple[str, str]], numbers: bool = False) -> Table:
    table = Table.grid(padding=(0, 2), expand=numbers)
    table.add_column(style="" if numbers else "dim", overflow="fold")
    table.add_column(justify="right" if numbers else "left", no_wrap=numbers, overflow="fold")
    for label, value in rows:
        table.add_row(Text(label), Text(value))
    return table


class Details(VerticalScroll):
    def __init__(self, classes: str = "") -> None:
        super().__init__(classes=f"pane {classes}")
        self._words = Static(markup=False)

    def compose(self) -> ComposeResult:
        yield self._words

    def show(self, title: str = "", words: RenderableType = "") -> None:
        self.border_title = Content(title)
        self._words.update(words)
        self.set_class(not title and words == "", "-blank")
        self.scroll_home(animate=False)
