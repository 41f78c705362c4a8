"""What the desk asks of each section."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple

from textual.containers import Vertical
from textual.message import Message

from yakkan_core.book import Book
from yakkan_core.catalogue.plans import list_plans
from yakkan_core.messages import language
from yakkan_core.open_items import OpenItem
from yakkan_tui.dialogs.task import Task
from yakkan_tui.dialogs.task_dialog import TaskDialog
from yakkan_tui.keys import Keys, key

MONTH_KEYS: Keys = [
    key("f5,left_square_bracket", "month(-1)", "earlier"),
    key("f6,right_square_bracket", "month(1)", "later"),
]


@dataclass(slots=True)
class Workspace:
    """What the sections share, and what outlives a change of language."""

    book: Book
    month: str
    # By code and language. Emptied when the book changes.
    plan_names: dict[tuple[str, str], str] = field(default_factory=dict)

    def plan_name(self, code: str) -> str:
        """A plan that the book does not know keeps its code."""
        if not self.plan_names:
            for plan in list_plans(self.book):
                self.plan_names[plan.code, "ja"] = plan.name
                self.plan_names[plan.code, "en"] = plan.name_en or plan.name
        return self.plan_names.get((code, language())) or code


class MenuAction(NamedTuple):
    """A line of the section's menu (F10) and of the palette. It needs no key of its own."""

    # Already in words.
    title: str
    do: Callable[[], object]


@dataclass
class GoTo(Message):
    section: str
    tab: str = ""
    item: OpenItem | None = None


class Section(Vertical):
    """A page of the UI. `main_screen.SECTIONS` lists those that have a tab of their own."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(id=name)
        self.workspace, self.book = workspace, workspace.book

    def reload(self) -> None:
        """Called when the section opens, and whenever the book changes while it is open."""
        raise NotImplementedError

    def take_focus(self) -> None:
        raise NotImplementedError

    def menu_actions(self) -> Sequence[MenuAction]:
        """What can be done now. It is asked each time, so it may depend on the chosen row."""
        return ()

    def open_tab(self, tab: str) -> None:
        """Called by `go`, before `reload`."""

    def point_at(self, item: OpenItem) -> None:
        """Show the record that an open item concerns. Called after `open_tab`."""

    def go(self, section: str, tab: str = "") -> None:
        self.post_message(GoTo(section, tab))

    def action_month(self, step: int) -> None:
        middle = date.fromisoformat(f"{self.workspace.month}-15")
        self.workspace.month = f"{middle + timedelta(days=30 * step):%Y-%m}"
        self.reload()

    def offer(self, *tasks: Task[Any]) -> list[MenuAction]:
        return [MenuAction(task.title, partial(self.ask, task)) for task in tasks]

    def ask(self, task: Task[Any]) -> None:
        self.app.push_screen(TaskDialog(task, self.book))
