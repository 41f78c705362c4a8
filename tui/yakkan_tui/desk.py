"""The main screen: a bar of sections, and the one that is open."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import ContentSwitcher, Footer, Label, ProgressBar, Tab, Tabs

from yakkan_core.messages import text
from yakkan_tui.keys import Keys, WordedScreen, key
from yakkan_tui.sections.bills import Bills
from yakkan_tui.sections.contracts import Contracts
from yakkan_tui.sections.section import Section, Sitting
from yakkan_tui.work import Progressed, in_background

# Each one's title is `ui.section.NAME`.
SECTIONS: dict[str, type[Section]] = {"bills": Bills, "contracts": Contracts}
WATCH_SECONDS = 1.0


class Desk(WordedScreen[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[Keys] = [key("f7,s", "next_section", "section")]

    def __init__(self, sitting: Sitting) -> None:
        super().__init__()
        self.sitting = sitting
        self._open = next(iter(SECTIONS))
        self._revision = sitting.book.revision()

    def compose(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Label("約款 Yakkan", id="brand")
            titles = (Tab(text(f"ui.section.{name}"), id=name) for name in SECTIONS)
            tabs = Tabs(*titles, active=self._open, id="sections")
            tabs.can_focus = False
            yield tabs
            yield ProgressBar(show_eta=False)
            yield Label(self.sitting.book.path.name, id="book", markup=False)
            yield Label(text("ui.other_language"), id="language")
        with ContentSwitcher(initial=self._open, id="open"):
            for name, section in SECTIONS.items():
                yield section(self.sitting, name)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self.set_interval(WATCH_SECONDS, self.look_for_changes)

    @property
    def section(self) -> Section:
        return self.query_one(f"#open > #{self._open}", Section)

    async def reword(self) -> None:
        await self.recompose()

    @on(Tabs.TabActivated, "#sections")
    def _open_section(self, event: Tabs.TabActivated) -> None:
        self._open = event.tab.id or self._open
        self.query_one("#open", ContentSwitcher).current = self._open
        self.section.reload()
        self.section.take_focus()

    def action_next_section(self) -> None:
        self.query_one("#sections", Tabs).action_next_tab()

    def on_screen_resume(self) -> None:
        self.look_for_changes()

    def look_for_changes(self) -> None:
        """Whoever made them: a form here, the API, or a command in another window."""
        book = self.sitting.book
        # A busy book is looked at again in a moment, so its refusal is not shown.
        in_background(self, "watch", lambda _: book.revision(), self._saw, lambda _: None)

    def _saw(self, revision: int) -> None:
        if revision != self._revision:
            self._revision = revision
            self.section.reload()

    def on_progressed(self, event: Progressed) -> None:
        for bar in self.query(ProgressBar):
            bar.update(total=event.total or None, progress=event.done)
            bar.display = event.done < event.total
