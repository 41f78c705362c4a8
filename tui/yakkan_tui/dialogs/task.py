"""A task: what an action asks, previews, does and then says. One dialog does them all.

section.ask(Task(
    title,
    lambda given, progress: close_month(book, given["month"]),
    [Ask("month", values.month, sitting.month, required=True)],
    preview=lambda given, progress: in_words(close_month(book, given["month"], True)),
    said=lambda closed: in_words(closed),
))
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from rich.console import RenderableType

from yakkan_core.accounting.reasons import WHY
from yakkan_core.actions import Progress
from yakkan_core.messages import note, text
from yakkan_core.parsing import values
from yakkan_core.refusal import Fault, Refused
from yakkan_tui.dialogs.picker import Picking, path_of

R = TypeVar("R")
# By each `Ask`'s name, parsed. A blank is None.
Answers = Mapping[str, Any]
Verb = Literal[
    "save",
    "confirm",
    "write",
    "read",
    "import",
    "show",
    "issue",
    "close",
    "remove",
    "send",
    "sync",
    "check",
    "next",
]
MOST_FAULTS = 200
_SAMPLES: dict[object, str] = {values.day: "2026-06-12", values.month: "2026-06"}


@dataclass(frozen=True, slots=True)
class Ask:
    """A refusal whose column is `name` appears beside this field."""

    name: str
    # One of `entry.values`. A `OneOf` becomes a list to choose from.
    parse: Callable[[str], Any] = values.words
    value: str = ""
    required: bool = False
    # In words. By default, `field.NAME`.
    label: str = ""
    # Values and their names.
    choices: Mapping[str, str] = field(default_factory=dict)
    example: str = ""
    # The answer is a `Path`, and F4 or Enter on a blank opens the picker.
    path: Picking | None = None
    # Where the picker opens while the field is blank.
    start: str = ""
    secret: bool = False
    # Shown only once a refusal names it.
    if_refused: bool = False
    # Shown after the field, and below the fields while it has the focus.
    beside: str = ""
    note: str = ""

    @property
    def sample(self) -> str:
        return self.example or _SAMPLES.get(self.parse, "")

    def read(self, typed: str) -> Any:
        if not typed.strip():
            if self.required:
                raise Refused([Fault(note("ui.task.required"), self.name)])
            return None
        if self.secret:
            return typed
        return path_of(typed) if self.path else values.read(self.parse, typed, self.name)


def yes_or_no(name: str, label: str = "", value: bool = False) -> Ask:
    """Its answer is true or false."""
    choices = {"no": text("ui.choice.no"), "yes": text("ui.choice.yes")}
    return Ask(name, "yes".__eq__, "yes" if value else "no", True, label, choices)


def why_ask(required: bool = False) -> Ask:
    """Its answer is kept with the change, and the task's own steps never see it."""
    return Ask(WHY, required=required, label=text("field.why"))


@dataclass(frozen=True, slots=True)
class Task(Generic[R]):
    """`run` and `preview` are called in a worker. With no `asks`, it starts at once."""

    title: str
    run: Callable[[Answers, Progress], R]
    asks: Sequence[Ask] = ()
    # What `run` will do, in counts and yen. The clerk is asked once, and again if the book moves.
    preview: Callable[[Answers, Progress], RenderableType] | None = None
    # One line is a passing notice; more, or a table, stays until it is read.
    said: Callable[[R], RenderableType] | None = lambda _: text("ui.task.done")
    then: Callable[[R], object] | None = None
    hint: str = ""
    # `run` writes only to the book, so other writers can be kept out from the last check on.
    one_change: bool = False
    # What the fields come to, by their text as it is typed. It is called in a worker.
    live: Callable[[Mapping[str, str]], RenderableType] | None = None
    # What the button says, where its fields and preview do not tell.
    button: Verb | None = None
    long_labels: bool = False

    @property
    def verb(self) -> Verb:
        paths = {ask.path for ask in self.asks if ask.required}
        if self.button:
            return self.button
        if "save" in paths or (self.preview and "folder" in paths):
            return "write"
        return "confirm" if self.preview else "read" if "open" in paths else "save"


def as_typed(given: Answers) -> dict[str, str]:
    return {name: "" if answer is None else str(answer) for name, answer in given.items()}
