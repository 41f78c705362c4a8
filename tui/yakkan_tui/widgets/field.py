"""One column of a record in a form, with its fault beside it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widgets import Button, Input, Label, Select, Static
from textual.widgets._select import SelectCurrent, SelectOverlay

from yakkan_core.book import today
from yakkan_core.entry.kinds import KINDS
from yakkan_core.intake.columns import Column
from yakkan_core.messages import Note, is_known, name_of, say, text
from yakkan_core.parsing import values
from yakkan_core.parsing.bank_fields import ACCOUNT_TYPES
from yakkan_core.parsing.dates import nearest_day
from yakkan_tui.keys import Keys
from yakkan_tui.overlays import uncut

BETWEEN_FIELDS: Keys = [
    Binding("down", "app.focus_next", show=False),
    Binding("up", "app.focus_previous", show=False),
]
_NAMED_AS = {
    "plan": "plan",
    "series": "named",
    "area": "choice",
    "account_type": "choice",
    "prices.name": "price",
    "settings.setting": "setting",
}


class _Choices(SelectOverlay):
    def render_lines(self, crop: Region) -> list[Strip]:
        return uncut(super().render_lines(crop))

    def _find_search_match(self, query: str) -> int | None:
        """By its words or else by its code, which a Japanese list does not show."""
        found = super()._find_search_match(query)
        if found is not None or not isinstance(self.parent, Choice):
            return found
        codes = (code if isinstance(code, str) else "" for _, code in self.parent._options)
        return next((at for at, code in enumerate(codes) if query.lower() in code.lower()), None)


class Choice(Select[str]):
    """The arrows pass over it, as over any field. Enter opens it."""

    BINDINGS: ClassVar[Keys] = BETWEEN_FIELDS

    def compose(self) -> ComposeResult:
        yield SelectCurrent(self.prompt)
        yield _Choices().data_bind(compact=Select.compact)


def _word(key: str, otherwise: str) -> str:
    return text(key) if is_known(key) else otherwise


def label_of(column: str) -> str:
    return _word(f"field.{column}", name_of("column", column))


def value_in_words(kind: str, column: str, value: str) -> str:
    """A record's value as a clerk reads it: a code by its name, and anything else as it is."""
    if named := _NAMED_AS.get(column) or _NAMED_AS.get(f"{kind}.{column}"):
        return name_of(named, value)
    known = KINDS[kind].column(column) if kind in KINDS else None
    return name_of("choice", value) if known and known.choices else value


def kind_title(kind: str) -> str:
    return _word(f"ui.kind.{kind}", kind)


def series_title(series: str) -> str:
    """One that a retailer's own terms add keeps its code."""
    return _word(f"ui.series.{series}", series)


def action_title(action: str) -> str:
    """The journal's name for a change, in words. One from a newer version stays as it is."""
    name, (verb, _, kind) = action.replace(" ", "_"), action.partition(" ")
    if is_known(f"ui.did.{verb}.kind") and is_known(f"ui.kind.{kind}"):
        return text(f"ui.did.{verb}.kind", kind=kind_title(kind))
    return _word(f"ui.did.{name}", _word(f"word.kind.{name}", action))


def with_year(typed: str) -> str:
    """12/26 as a whole date. Anything else stays as it is."""
    # With an input method on, the slash key gives a middle dot.
    return str(nearest_day(values.bare_hyphens(typed).replace("・", "/").strip(), today()) or typed)


def _takes_a_day(column: Column) -> bool:
    return column.parse is values.day or bool(re.fullmatch(r"\d{4}-\d\d-\d\d", column.example))


def _options(column: Column, value: str, named: Mapping[str, str]) -> list[tuple[Text, str]]:
    codes = tuple(ACCOUNT_TYPES) if column.name == "account_type" else column.choices
    words = dict(named) or {code: _word(f"ui.choice.{code}", code) for code in codes}
    if words and value:
        words.setdefault(value, name_of("choice", value))
    return [(Text(word), choice) for choice, word in words.items()]


class Field(Horizontal):
    @dataclass
    class Changed(Message):
        field: "Field"

    @dataclass
    class Browsed(Message):
        field: "Field"

    def __init__(
        self,
        column: Column,
        value: str,
        choices: Mapping[str, str],
        fixed: bool = False,
        *,
        label: str = "",
        secret: bool = False,
        browsed: bool = False,
        beside: str = "",
    ) -> None:
        super().__init__(id=f"field-{column.name.replace('.', '-')}")
        self.column, self.initial, self._beside = column, value, beside
        self.label, self._browsed = label or label_of(column.name), browsed
        self._remark = Static(classes="remark", markup=False)
        self._remarks: list[str] = []
        self._meaning: list[str] = []
        self.entry: Input | Choice
        if options := _options(column, value, choices):
            self.entry = Choice(
                options,
                value=value or Select.NULL,
                prompt=text("ui.form.choose"),
                allow_blank=not (value and set(choices) == {"no", "yes"}),
                compact=True,
            )
        else:
            # Always text: a numeric Input drops a full-width minus.
            example = column.example and text("ui.form.example", example=column.example)
            self.entry = Input(value, placeholder=example, password=secret, compact=True)
        self.entry.disabled = fixed

    def compose(self) -> ComposeResult:
        yield Label(self.label + " *" * self.column.required, markup=False)
        with Vertical():
            yield self.entry
            yield self._remark
        if self._beside:
            yield Static(self._beside, classes="unit", markup=False)
        if self._browsed:
            button = Button(f"F4 {text('ui.key.browse')}", classes="browse", compact=True)
            button.can_focus = False
            yield button

    def on_button_pressed(self) -> None:
        self.post_message(self.Browsed(self))

    @property
    def value(self) -> str:
        typed = self.entry.value if isinstance(self.entry.value, str) else ""
        return with_year(typed) if _takes_a_day(self.column) else typed

    @on(Input.Blurred)
    @on(Input.Submitted)
    def _show_the_year(self) -> None:
        self.entry.value = self.value

    def remark(self, faults: list[str], warnings: list[str]) -> None:
        self._remarks = [*(f"✗ {one}" for one in faults), *(f"! {one}" for one in warnings)]
        self.set_class(bool(faults), "-faulty")
        self._show_remarks()

    def explain(self, name: str | None, warnings: list[str]) -> None:
        """Show what the typed code stands for, or why it may be a slip."""
        self._meaning = [*([f"→ {name}"] if name else []), *(f"! {said}" for said in warnings)]
        self._show_remarks()

    def _show_remarks(self) -> None:
        meaning = [] if self.has_class("-faulty") else self._meaning
        lines = list(dict.fromkeys([*meaning, *self._remarks]))
        self._remark.update("\n".join(lines))
        self._remark.display = bool(lines)

    @on(Input.Changed)
    @on(Select.Changed)
    def _changed(self) -> None:
        self.post_message(self.Changed(self))


def in_labels(reason: Note, fields: Mapping[str, Field]) -> str:
    """A reason that lists a file's columns names this form's fields instead."""
    if "columns" not in reason.args:
        return say(reason)
    listed = reason.args["columns"].split(", ")
    labels = (fields[one].label if one in fields else one for one in listed)
    return say(reason._replace(args=reason.args | {"columns": " / ".join(labels)}))
