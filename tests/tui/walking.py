"""A walk through every section, tab, row, menu and form, which notes English and cut labels.

Drawing is what costs, so a form is read from its fields, and only the widest are drawn.
"""

import io
import platform
import re
import sqlite3
from contextlib import closing
from functools import partial
from inspect import isawaitable
from unittest.mock import patch

from rich.cells import cell_len
from rich.console import Console
from textual.content import Content
from textual.widgets import Button, Input, Tab
from textual.widgets._footer import FooterKey

from tests.core.messages.test_wording import catalogue, latin_in
from yakkan_core.actions import no_progress
from yakkan_core.catalogue.plans import list_plans
from yakkan_core.messages import text
from yakkan_core.refusal import Refused
from yakkan_tui.dialogs.menu import Menu
from yakkan_tui.dialogs.record_form import RecordForm
from yakkan_tui.dialogs.sheet import Sheet
from yakkan_tui.dialogs.task_dialog import TaskDialog
from yakkan_tui.main_screen import SECTIONS
from yakkan_tui.sections.listing import Listing
from yakkan_tui.sections.records import RecordList
from yakkan_tui.sections.section import GoTo
from yakkan_tui.sections.tabbed import Tabbed
from yakkan_tui.widgets.field import in_labels

# A file's name, an address, a mail's placeholders, an id, and the chart's gaps.
NOT_WORDS = re.compile(
    r"\S*\.(csv|pdf|txt|xlsx|toml|db|eml|sqlite)\b|\w+\.?\w?…|https://[!-~]+|\S+@[!-~]+|\{\w+\}"
    r"|\b(?=[a-f]*\d)[0-9a-f]{6,}\b|\bx+\b"
)
KEYS = ("enter", "f2", "f3", "f4")
NONSENSE = "ゐ"


def users_words(book):
    """The Latin words that users have put in the book. No code of ours counts as one."""
    with closing(sqlite3.connect(book.path)) as stored:
        rows = " ".join(line for line in stored.iterdump() if line.startswith("INSERT"))
        authors = [user for (user,) in stored.execute("SELECT DISTINCT user FROM change")]
    codes = " ".join([*catalogue("ja"), *(plan.code for plan in list_plans(book))])
    own = f"{book.path.parent} {book.user} {' '.join(authors)}"
    return latin_in(rows) - latin_in(codes) | latin_in(f"{own} {platform.node()}")


def in_words(shown):
    if isinstance(shown, str | Content):
        return str(shown)
    console = Console(file=io.StringIO(), width=400)
    console.print(shown)
    return console.file.getvalue()


def said_by(act, fields=()):
    """A form shows a fault beside its field, so the field is not named."""
    try:
        return in_words(act() or "")
    except Refused as refused:
        return " ".join(in_labels(fault.reason, dict(fields)) for fault in refused.faults)


def words_of_list(listing):
    for record in listing.list.grid.records:
        yield from (str(column.cell(record)) for column in listing._listed)
        yield from map(in_words, listing.describe(record))


def words_of_form(dialog):
    """Its labels, choices and examples, and what each field says to nonsense."""
    for field in dialog._fields.values():
        yield from (field.label, getattr(field.entry, "placeholder", ""))
        yield from (str(words) for words, _ in getattr(field.entry, "_options", ()))
    if isinstance(dialog, RecordForm):
        yield from (dialog._form.title, dialog._form.hint)
        return
    task = dialog._job
    yield from (task.title, task.hint)
    for ask in task.asks:
        yield from (ask.beside, ask.note)
        if not ask.choices:
            yield said_by(lambda ask=ask: ask.read(NONSENSE) and "")
    yield said_by(partial(tried, task), dialog._fields)


def tried(task):
    """What a task says to its own suggestions, where that changes nothing."""
    typed = {ask.name: ask.value or ask.sample * ask.required for ask in task.asks}
    given = {ask.name: ask.read(typed[ask.name]) for ask in task.asks}
    if task.preview:
        return task.preview(given, no_progress)
    return task.said(task.run(given, no_progress)) if task.verb == "show" and task.said else ""


def is_cut(label):
    if label.region.right > 80:
        return True
    if isinstance(label, Button | FooterKey | Tab):
        return False  # as wide as their words
    drawn = "".join(label.render_line(y).text for y in range(label.size.height))
    return "".join(drawn.split()) != "".join(str(label.render()).split())


class Walk:
    def __init__(self, at, book):
        self.at, self.app, self.own = at, at.app, users_words(book)
        self.seen, self.wrong, self.widest, self.opened = set(), {}, {}, []
        self.push = self.app.push_screen

    async def everywhere(self):
        main = self.app.screen
        go = main.on_go_to
        with (
            patch.object(self.app, "push_screen", lambda screen, *_: self.opened.append(screen)),
            patch.object(self.app, "notify", lambda words, **_: self.check("notice", words)),
            # A door to another section is not taken: that section is walked in its turn.
            patch.object(GoTo, "bubble", False),
        ):
            for name in SECTIONS:
                await go(GoTo(name))
                await self.section(name, main)
                if name != list(SECTIONS)[-1]:
                    await main.section.remove()  # or each pause would wait for its widgets too
            for action in ("find_caller", "help"):
                await self.enter(action, partial(self.app.run_action, action))
            for _, place, form in self.widest.values():
                await self.draw(place, form)

    async def settle(self):
        await self.at.pilot.pause(0)
        await self.at.until(lambda: all(worker.is_finished for worker in self.app.workers))
        await self.at.pilot.pause(0)

    def check(self, place, words, typed=()):
        own = self.own | latin_in(" ".join(typed))
        latin = latin_in(NOT_WORDS.sub("", words))
        # A word may be wrapped or cut anywhere.
        if latin := {word for word in latin if not any(word in whole for whole in own)}:
            self.wrong.setdefault(place, set()).update(latin)

    async def read(self, place):
        await self.settle()
        screen = self.app.screen
        typed = [entry.value for entry in screen.query(Input)]
        # These are read whole elsewhere.
        typed += [str(note.render()) for note in screen.query("#note")]
        self.check(place, self.at.screen, typed)
        for label in screen.query("Label, Button, FooterKey, #sections Tab"):
            if label.region.area and is_cut(label):
                self.wrong.setdefault(place, set()).add(f"cut: {label.render()}")

    async def section(self, place, screen):
        """The screen's open section, tab by tab."""
        section = screen.section
        for tab in section._panes if isinstance(section, Tabbed) else [""]:
            if tab:
                section.open_tab(tab)
                screen.show_section()
            await self.read(f"{place}/{tab}")
            pane = section.pane if tab else section
            if isinstance(pane, Listing):
                self.check(f"{place}/{tab}", " ".join(words_of_list(pane)))
            await self.doors(f"{place}/{tab}", pane)

    async def doors(self, place, pane):
        screen = self.app.screen
        doors = [(action.title, action.title, action.do) for action in screen.menu_actions()]
        for key, (node, binding, *_) in screen.active_bindings.items():
            if key in KEYS:
                do = partial(node.run_action, binding.action)
                doors.append(((type(pane), key), key.replace("enter", "Enter"), do))
        for known_by, title, do in doors:
            if known_by not in self.seen:
                self.seen.add(known_by)
                self.check(place, title)
                await self.enter(f"{place}/{title}", do)

    async def enter(self, place, do):
        # The fields of a form that is never drawn need no styles.
        with patch.object(self.app, "update_styles"):
            if isawaitable(done := do()):
                await done
        if not self.opened:
            await self.settle()
        while self.opened:
            await self.look_at(place, self.opened.pop())

    async def look_at(self, place, screen):
        if isinstance(screen, TaskDialog | RecordForm):
            self.check(place, " ".join(words_of_form(screen)))
            width = max((cell_len(field.label) for field in screen._fields.values()), default=0)
            kind = (type(screen), is_yes_or_no(screen))
            if width > self.widest.get(kind, [0])[0]:
                self.widest[kind] = width, place, screen
        elif isinstance(screen, Menu):
            self.check(place, " ".join(title for title, _ in screen.lines))
        elif isinstance(screen, Sheet):
            self.check(place, screen._title)
            # A plain list of records is drawn in several tabs.
            if type(screen.section) not in {*self.seen, RecordList}:
                self.seen.add(type(screen.section))
                await self.draw(place, screen)
        else:
            await self.draw(place, screen)

    async def draw(self, place, screen):
        await self.push(screen)
        await self.read(place)
        if isinstance(screen, Sheet):
            await self.section(place, screen)
        if self.app.screen is screen:
            await self.app.pop_screen()


def is_yes_or_no(dialog):
    words = {text("ui.choice.no"), text("ui.choice.yes")}
    lists = (getattr(field.entry, "_options", ()) for field in dialog._fields.values())
    return all({str(word) for word, _ in options} == words for options in lists)
