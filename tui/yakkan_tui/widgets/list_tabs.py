"""The row of a section's lists."""

from textual.app import ComposeResult
from textual.widgets import Label, Tabs


class ListTabs(Tabs, can_focus=False):
    """The section binds the arrows, so that the focus can stay in its list."""

    def compose(self) -> ComposeResult:
        yield Label("← →", classes="arrows")
        yield from super().compose()
