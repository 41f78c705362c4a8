"""The dialog that does a `Task`: it asks, says what it will do, does it, and says what it did.

Enter goes to the next field, and on from the last; F2 goes on from anywhere.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any, ClassVar

from rich.console import Group, RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.widgets import Button, Footer, Input, ProgressBar, Static

from yakkan_core.accounting.reasons import WHY, requiring_reasons
from yakkan_core.actions import Progress
from yakkan_core.actions.dry_run import BookMoved, unless_moved
from yakkan_core.book import Book, giving_reason
from yakkan_core.intake.columns import Column
from yakkan_core.invoicing.disturbance import Disturbance, measured
from yakkan_core.messages import say, text
from yakkan_core.refusal import Fault, Refused, in_brief, refusal
from yakkan_core.settings import list_settings
from yakkan_core.settings.wanted import settings_wanted
from yakkan_tui.dialogs.disturbance import in_words, offer_to_correct
from yakkan_tui.dialogs.editing import FormDialog
from yakkan_tui.dialogs.picker import Picker, path_of
from yakkan_tui.dialogs.reader import Reader
from yakkan_tui.dialogs.task import MOST_FAULTS, Answers, Ask, R, Task, why_ask
from yakkan_tui.keys import Keys, key
from yakkan_tui.printed import Printed, printed_among
from yakkan_tui.widgets.field import BETWEEN_FIELDS, Field, in_labels
from yakkan_tui.work import Progressed, in_background


@dataclass
class SettingsWanted(Message):
    """A task was refused for these settings, and goes on once they are saved."""

    names: Sequence[str]
    fault: Fault
    carry_on: Callable[[], object]


def _headed(warning: str, words: RenderableType) -> Group:
    return Group(Text(warning, "bold"), Text(words) if isinstance(words, str) else words)


def _field_for(ask: Ask) -> Field:
    made = Field(
        Column(ask.name, ask.parse, ask.sample, ask.required and not ask.value),
        ask.value,
        ask.choices,
        label=ask.label,
        secret=ask.secret,
        browsed=bool(ask.path),
        beside=ask.beside,
    )
    made.display = not ask.if_refused
    return made


class _Cancelled(Exception):
    pass


class TaskDialog(FormDialog[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[Keys] = [
        key("f2,ctrl+s", "go_on", "go_on"),
        key("f4", "browse", "browse"),
        key("escape", "leave", "cancel"),
        *BETWEEN_FIELDS,
        Binding("right", "app.focus_next", show=False),
        Binding("left", "app.focus_previous", show=False),
    ]

    def __init__(self, task: Task[Any], book: Book | None = None) -> None:
        super().__init__()
        self._job, self._book, self._revision = task, book, 0
        self._fields = {ask.name: _field_for(ask) for ask in task.asks}
        self._stop = Event()
        self._shown: Mapping[str, str] | None = None
        self._previewed: Answers | None = None

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = Content(self._job.title)
            with Vertical(id="fields"):
                yield from self._fields.values()
            if self._job.live:
                yield Static(id="note", markup=False)
                with VerticalScroll(id="live"):
                    yield Static(markup=False)
            with VerticalScroll(id="told"):
                yield Static(markup=False)
            if self._job.hint:
                yield Static(self._job.hint, classes="hint", markup=False)
            yield ProgressBar(show_eta=False)
            with Horizontal(classes="buttons"):
                yield Button(text("ui.key.go_on"), id="yes", action="screen.go_on", compact=True)
                yield Button(text("ui.key.cancel"), id="no", action="screen.leave", compact=True)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        if all(set(ask.choices) == {"no", "yes"} for ask in self._job.asks):
            self.add_class("-yes-or-no")
        self.set_class(bool(self._job.live), "-live")
        self.set_class(self._job.long_labels, "-long-labels")
        self._ask()
        self._show_live()
        if not self._fields:
            self.action_go_on()

    def _show_live(self) -> None:
        if (live := self._job.live) is None:
            return
        typed = {name: field.value for name, field in self._fields.items() if name != WHY}
        if typed == self._shown:
            return
        self._shown, show = typed, self.query_one("#live > Static", Static).update

        def refused(refused: Refused) -> None:
            labels = {name: field.label for name, field in self._fields.items()}
            faults = (f._replace(column=labels.get(f.column, f.column)) for f in refused.faults)
            show("\n".join(f"✗ {fault.in_words()}" for fault in faults))

        in_background(self, "live", lambda _: live(typed), show, refused, quiet=True)

    def on_descendant_focus(self) -> None:
        for ask in self._job.asks if self._job.live else ():
            if self._fields[ask.name].entry is self.focused:
                self.query_one("#note", Static).update(ask.note)

    def _ask(self, trouble: str = "") -> None:
        self._previewed = None
        self.remove_class("-working", "-previewed")
        self._tell(trouble)
        word = "ui.task.check" if self._job.preview else f"ui.button.{self._job.verb}"
        self.query_one("#yes", Button).label = text(word)
        fields = sorted(self._fields.values(), key=lambda one: not one.has_class("-faulty"))
        (fields[0].entry if fields else self.query_one("#no")).focus()

    def _tell(self, words: RenderableType) -> None:
        self.query_one("#told > Static", Static).update(words)
        self.query_one("#told").display = words != ""

    def _read(self) -> tuple[Answers, list[Fault]]:
        given, faults = {}, []
        for ask in self._job.asks:
            try:
                given[ask.name] = ask.read(self._fields[ask.name].value)
            except Refused as refused:
                faults += [one._replace(column=ask.name) for one in refused.faults]
        return given, faults

    def on_field_changed(self, event: Field.Changed) -> None:
        self._show_live()
        if event.field.has_class("-faulty"):
            self._check(event.field)

    def on_input_blurred(self, event: Input.Blurred) -> None:
        for one in self._fields.values():
            if one.entry is event.input and one.value and not one.has_class("-faulty"):
                self._check(one)

    def _check(self, one: Field) -> None:
        faults = [fault for fault in self._read()[1] if fault.column == one.column.name]
        one.remark([say(fault.reason) for fault in faults], [])

    def _refused(self, faults: Sequence[Fault]) -> None:
        own = [one for one in faults if one.column in self._fields and not one.file]
        for name, one in self._fields.items():
            reasons = (fault.reason for fault in own if fault.column == name)
            one.remark([in_labels(reason, self._fields) for reason in reasons], [])
            one.display = one.display or one.has_class("-faulty")
        others = in_brief([one for one in faults if one not in own])
        lines = [f"✗ {line}" for line in others[:MOST_FAULTS]]
        if len(others) > MOST_FAULTS:
            lines.append(text("ui.task.more", count=len(others) - MOST_FAULTS))
        self._ask("\n".join(lines))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if not event.value and self._browsed():
            self.action_browse()
        elif event.input is [shown for shown in self._fields.values() if shown.display][-1].entry:
            self.action_go_on()
        else:
            self.focus_next()

    def _browsed(self) -> Ask | None:
        asks = (ask for ask in self._job.asks if ask.path)
        return next((ask for ask in asks if self._fields[ask.name].entry is self.focused), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "browse" or bool(self._browsed())

    def action_browse(self) -> None:
        ask, entry = self._browsed(), self.focused
        if ask and ask.path and isinstance(entry, Input):

            def chosen(path: Path | None) -> None:
                if path:
                    entry.value = str(path)
                    entry.action_end()

            self.app.push_screen(Picker(ask.path, path_of(entry.value or ask.start)), chosen)

    def on_field_browsed(self, event: Field.Browsed) -> None:
        self.set_focus(event.field.entry)
        self.action_browse()

    def action_go_on(self) -> None:
        if self.has_class("-working"):
            return
        if self._previewed is not None:
            self._run_as_previewed(self._previewed)
            return
        given, faults = self._read()
        self._refused(faults)
        if faults:
            return
        if self._job.preview:
            self._preview(given)
        else:
            self._work(partial(self._measured, self._job.run), given, lambda ran: self._done(*ran))

    def _measured(
        self, step: Callable[[Answers, Progress], R], given: Answers, progress: Progress
    ) -> tuple[R, Disturbance]:
        act = partial(step, {name: said for name, said in given.items() if name != WHY}, progress)
        if self._book is None:
            return act(), Disturbance()
        with giving_reason(given.get(WHY)), requiring_reasons(self._book):
            return measured(self._book, act)

    def _preview(self, given: Answers, again: bool = False) -> None:
        def look(given: Answers, progress: Progress) -> tuple[int, RenderableType]:
            assert self._job.preview
            # Read first, so that a change made during the preview counts as after it.
            revision = self._book.revision() if self._book else 0
            words, disturbed = self._measured(self._job.preview, given, progress)
            if disturbed.bills:
                words = _headed(in_words(disturbed), words)
            if again:
                words = _headed(f"! {text('ui.task.moved')}", words)
            return revision, words

        self._work(look, given, lambda seen: self._confirm(given, *seen))

    def _run_as_previewed(self, given: Answers) -> None:
        def run(given: Answers, progress: Progress) -> tuple[object, Disturbance] | BookMoved:
            act = partial(self._measured, self._job.run, given, progress)
            if self._book is None:
                return act()
            try:
                return unless_moved(self._book, self._revision, act, self._job.one_change)
            except BookMoved as moved:
                return moved

        def done(result: tuple[object, Disturbance] | BookMoved) -> None:
            if isinstance(result, BookMoved):
                self._preview(given, again=True)
            else:
                self._done(*result)

        self._work(run, given, done)

    def _work(
        self, step: Callable[[Answers, Progress], R], given: Answers, done: Callable[[R], None]
    ) -> None:
        def work(tell: Progress) -> R:
            def progress(so_far: int, total: int) -> None:
                if self._stop.is_set():
                    raise _Cancelled
                tell(so_far, total)

            # Work that ends before it sees the request to stop is done, and is reported as done.
            try:
                return step(given, progress)
            except _Cancelled:
                raise refusal("ui.task.stopped") from None

        self._stop.clear()
        self.add_class("-working")
        self.query_one("#no").focus()
        in_background(self, "task", work, done, self._work_refused)

    def _work_refused(self, refused: Refused) -> None:
        if WHY not in self._fields and any(fault.column == WHY for fault in refused.faults):
            self.call_next(self._ask_why, refused)
            return
        self._refused(refused.faults)
        fault = refused.faults[0]
        if self._book and (names := settings_wanted(fault, partial(list_settings, self._book))):
            self.app.post_message(SettingsWanted(names, fault, self.action_go_on))

    async def _ask_why(self, refused: Refused) -> None:
        self._job = replace(self._job, asks=[*self._job.asks, why_ask(required=True)])
        self._fields[WHY] = _field_for(self._job.asks[-1])
        self.remove_class("-yes-or-no")
        await self.query_one("#fields").mount(self._fields[WHY])
        self._refused(refused.faults)

    def on_progressed(self, event: Progressed) -> None:
        self.query_one(ProgressBar).update(total=event.total or None, progress=event.done)

    def _confirm(self, given: Answers, revision: int, words: RenderableType) -> None:
        self._previewed, self._revision = given, revision
        self.remove_class("-working").add_class("-previewed")
        self._tell(words)
        self.query_one("#yes", Button).label = text(f"ui.button.{self._job.verb}")

    def _done(self, result: object, disturbed: Disturbance) -> None:
        app, task = self.app, self._job
        given = self._read()[0]
        if printed := printed_among(given.get(ask.name) for ask in task.asks if ask.path != "open"):
            app.post_message(Printed(printed))
        self.finish(None)
        offer_to_correct(app, disturbed)
        words = task.said(result) if task.said else ""
        if not isinstance(words, str) or "\n" in words:
            app.push_screen(Reader(task.title, words))
        elif words:
            app.notify(words, timeout=6, markup=False)
        if task.then:
            task.then(result)

    def action_leave(self) -> None:
        if self.has_class("-working"):
            self._stop.set()
        elif self._previewed is not None and self._fields:
            self._ask()
        else:
            self.unless_kept(self.dismiss)
