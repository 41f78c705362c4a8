"""The keys of the screen beneath."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import ActiveBinding
from textual.containers import VerticalScroll
from textual.widgets import Footer, Static

from yakkan_core.messages import text
from yakkan_tui.keys import Dialog, Keys, key
from yakkan_tui.widgets.details import pairs


class Help(Dialog[None]):
    BINDINGS: ClassVar[Keys] = [key("escape,f1,question_mark", "dismiss", "back")]

    def __init__(self, offered: list[list[ActiveBinding]]) -> None:
        super().__init__()
        self._offered = offered

    def compose(self) -> ComposeResult:
        shown = self.app.get_key_display
        rows = [
            ("  ".join(shown(one.binding) for one in keys), keys[0].binding.description)
            for keys in self._offered
        ]
        with VerticalScroll(classes="dialog") as dialog:
            dialog.border_title = text("ui.key.help")
            yield Static(pairs(rows))
            yield Static(text("ui.help"), classes="hint", markup=False)
        yield Footer(compact=True)
