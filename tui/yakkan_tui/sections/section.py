"""What the desk asks of each section."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from textual.containers import Vertical
from textual.message import Message

from yakkan_core.book import Book
from yakkan_tui.dialogs.task import Task, TaskDialog


@dataclass(slots=True)
class Sitting:
    """What the sections share, and what outlives a change of language."""

    book: Book
    month: str


class Deed(NamedTuple):
    """A line of the section's menu (F10) and of the palette. It needs no key of its own."""

    # Already in words.
    title: str
    do: Callable[[], object]


@dataclass
class GoTo(Message):
    section: str
    tab: str = ""


class Section(Vertical):
    """Listed in `desk.SECTIONS`. Any `.tcss` file in this package is loaded."""

    def __init__(self, sitting: Sitting, name: str) -> None:
        super().__init__(id=name)
        self.sitting, self.book = sitting, sitting.book

    def reload(self) -> None:
        """Called when the section opens, and whenever the book changes while it is open."""
        raise NotImplementedError

    def take_focus(self) -> None:
        raise NotImplementedError

    def deeds(self) -> Sequence[Deed]:
        """What can be done now. It is asked each time, so it may depend on the chosen row."""
        return ()

    def open_tab(self, tab: str) -> None:
        """Called by `go`, before `reload`."""

    def go(self, section: str, tab: str = "") -> None:
        self.post_message(GoTo(section, tab))

    def ask(self, task: Task[Any]) -> None:
        self.app.push_screen(TaskDialog(task))
