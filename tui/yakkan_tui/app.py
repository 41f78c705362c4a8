"""The application: which book is open, and the keys that work everywhere."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any, ClassVar

from textual.actions import ActionParseResult
from textual.app import SystemCommand
from textual.binding import Binding
from textual.command import CommandPalette
from textual.dom import DOMNode
from textual.filter import LineFilter
from textual.screen import Screen

from yakkan_core.actions.error_log import logged
from yakkan_core.book import Book, today
from yakkan_core.contracts.callers import Caller
from yakkan_core.demo import DEMO_MONTH
from yakkan_core.demo.year import is_year, make_year
from yakkan_core.messages import language, name_plans, name_screens, say, set_language, text
from yakkan_core.refusal import Refused
from yakkan_core.settings.preferences import recall, remember
from yakkan_tui.controls import WithoutControls
from yakkan_tui.dialogs.confirm import Confirm
from yakkan_tui.dialogs.disturbance import CorrectNow
from yakkan_tui.dialogs.editing import FormDialog
from yakkan_tui.dialogs.help import Help
from yakkan_tui.dialogs.palette import Palette
from yakkan_tui.dialogs.task_dialog import SettingsWanted, TaskDialog
from yakkan_tui.dialogs.welcome import OpenedBook, Welcome
from yakkan_tui.keys import Keys, WordedScreen, key
from yakkan_tui.main_screen import MainScreen
from yakkan_tui.money.corrections import settling
from yakkan_tui.overlays import keep_toasts_whole
from yakkan_tui.printed import Printed, open_printed
from yakkan_tui.section_screen import SectionScreen
from yakkan_tui.sections.customers.customer_page import CustomerSheet
from yakkan_tui.sections.customers.finder import Finder
from yakkan_tui.sections.readings.keying import Keying
from yakkan_tui.sections.section import MenuAction, Workspace
from yakkan_tui.tasks.figures import figures_task
from yakkan_tui.tasks.setup import retailer_task, settings_task, terms_task
from yakkan_tui.themes import DARK, LIGHT
from yakkan_tui.typing_ahead import OrderlyApp
from yakkan_tui.waits import is_waiting, stop_waiting
from yakkan_tui.work import in_background, trouble_shown
from yakkan_tui.wrapping import break_between_letters

_MOST_NAMED = 5
# The demo's first screen is drawn before its year competes for the processor.
_FIRST_LOOK_SECONDS = 1.5
_WITHOUT_CONTROLS = WithoutControls()
_COMMON = Path(__file__).with_name("yakkan.tcss")
# The common styles come first, so that a section's own can differ.
_STYLES: list[str | PurePath] = [_COMMON, *sorted(set(_COMMON.parent.rglob("*.tcss")) - {_COMMON})]


class YakkanApp(OrderlyApp):
    TITLE = "Yakkan"
    CSS_PATH = _STYLES
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[Keys] = [
        Binding("escape,ctrl+c", "stop_waiting", show=False, priority=True),
        key("f1", "help", "help", priority=True),
        key("question_mark", "help", "help"),
        key("f12,ctrl+t", "find_caller", "caller", priority=True),
        key("ctrl+l", "open_printed", "open_printed", show=False, priority=True),
        key("f8", "language", "language", show=False, priority=True),
        key("f9", "toggle_theme", "theme", show=False, priority=True),
        key("ctrl+p", "command_palette", "palette", show=False, priority=True),
        key("ctrl+q", "quit", "quit", show=False, priority=True),
    ]

    def __init__(
        self,
        path: Path,
        book: Book | None,
        month: str | None = None,
        section: str = "",
        demo: bool = False,
    ) -> None:
        super().__init__()
        self.path, self.book, self._first = path, book, section
        self.month = month or f"{today():%Y-%m}"
        self._demo = demo
        self._printed: Path | None = None
        self.fatal: Refused | None = None
        break_between_letters()
        keep_toasts_whole()
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = LIGHT.name if recall("theme") == LIGHT.name else DARK.name

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), _WITHOUT_CONTROLS]

    def on_unmount(self) -> None:
        name_screens(False)
        name_plans(str)

    def on_mount(self) -> None:
        name_screens(True)
        if self.book:
            self._sit_down(OpenedBook(self.book, self._demo))
        else:
            self.push_screen(Welcome(self.path), self._sit_down)

    def _sit_down(self, opened: OpenedBook | None) -> None:
        if opened is None:
            self.exit()
            return
        self.book = opened.book
        month = DEMO_MONTH if opened.demo else self.month
        screen = MainScreen(Workspace(opened.book, month), self._first)
        name_plans(screen.workspace.plan_name)
        self.push_screen(screen)
        if opened.demo and not is_year(opened.book):
            screen.set_timer(_FIRST_LOOK_SECONDS, partial(self._make_year, screen))
        if opened.new:
            chosen = replace(terms_task(opened.book), then=lambda _: self._first_figures(opened))
            terms = TaskDialog(chosen)
            self.push_screen(TaskDialog(retailer_task(opened.book)), lambda _: self._then(terms))

    def _make_year(self, screen: MainScreen) -> None:
        """Change to the demo's year when it is ready, unless that would lose the clerk's work."""
        book = screen.workspace.book
        as_opened = book.revision()

        def made(path: Path) -> None:
            if self.screen is not screen:
                screen.set_timer(1, partial(made, path))
            elif book.revision() != as_opened or any(g.unsaved() for g in screen.query(Keying)):
                self.notify(text("ui.demo.next_time"), timeout=10)
            else:
                self.book = screen.workspace.book = Book.open(path)
                self.call_later(screen.reword)
                self.call_later(book.close)
                self.notify(text("ui.demo.filled"))

        self.notify(text("ui.demo.filling"), timeout=8)
        in_background(screen, "demo", make_year, made)

    def _first_figures(self, opened: OpenedBook) -> None:
        """No current month can be billed from shipped figures alone."""
        task = figures_task(opened.book, self.month)
        if task.asks:
            self.push_screen(TaskDialog(task, opened.book))

    def _then(self, dialog: TaskDialog) -> None:
        """A callback that returned the push would wait for it."""
        self.push_screen(dialog)

    def on_correct_now(self, event: CorrectNow) -> None:
        if self.book:
            task = settling(self.book, text("ui.money.correct.all"))
            self.push_screen(TaskDialog(task, self.book))

    def on_settings_wanted(self, event: SettingsWanted) -> None:
        if self.book:
            # The form itself shows what is merely blank.
            why = "" if event.fault.code.startswith("NO_") else say(event.fault.reason)
            hint = f"{why}\n{text('ui.settings.needed')}".strip()
            task = settings_task(self.book, text("ui.tab.book.settings"), event.names, hint)
            self.push_screen(TaskDialog(replace(task, then=lambda _: event.carry_on()), self.book))

    def get_key_display(self, binding: Binding) -> str:
        """As on the key's cap: `^s` means nothing to someone who has never used a terminal."""
        shown = super().get_key_display(binding).replace("^", "ctrl+")
        return shown.title() if len(shown) > 1 else shown

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "stop_waiting":
            return is_waiting()
        if action == "language":  # it draws the screen anew, which would empty a form
            return isinstance(self.screen, MainScreen | Welcome)
        if action == "find_caller":
            seated = any(isinstance(screen, MainScreen) for screen in self.screen_stack)
            return seated and not isinstance(self.screen, Finder | CommandPalette)
        if action == "open_printed":
            return self._printed is not None
        if action == "help":
            return isinstance(self.screen, WordedScreen) and not isinstance(self.screen, Help)
        return True

    def action_stop_waiting(self) -> None:
        stop_waiting()

    def on_printed(self, event: Printed) -> None:
        self._printed = event.path
        self.notify(text("ui.printed.offer", name=event.path.name), timeout=10, markup=False)

    def action_open_printed(self) -> None:
        if path := self._printed:
            in_background(self, "viewer", lambda _: open_printed(path), lambda _: None)

    def action_help(self) -> None:
        if isinstance(self.screen, WordedScreen):
            self.push_screen(Help(self.screen.offered()))

    def action_find_caller(self) -> None:
        """Over whatever is open, so that a form keeps what was typed."""
        workspace = next(s.workspace for s in self.screen_stack if isinstance(s, MainScreen))

        def found(caller: Caller | None) -> None:
            if caller:
                contract = caller.contract.contract if caller.contract else None
                page = CustomerSheet(workspace, caller.customer.customer, contract, caller.month)
                if isinstance(self.screen, CustomerSheet):  # the last call is over
                    self.pop_screen()
                self.push_screen(page)

        self.push_screen(Finder(workspace.book), found)

    def action_language(self) -> None:
        self._unless_unsaved(lambda: self.call_later(self._switch_language))

    async def _switch_language(self) -> None:
        set_language("en" if language() == "ja" else "ja")
        remember("language", language())
        if isinstance(self.screen, MainScreen | Welcome):
            await self.screen.reword()

    def action_toggle_theme(self) -> None:
        self.theme = LIGHT.name if self.current_theme.dark else DARK.name
        remember("theme", self.theme)

    def action_command_palette(self) -> None:
        if not CommandPalette.is_open(self):
            self.push_screen(Palette())

    def action_help_quit(self) -> None:
        self.notify(text("ui.how_to_quit"))

    async def action_quit(self) -> None:
        for screen in self.screen_stack:
            if isinstance(screen, FormDialog):
                screen.unless_kept(lambda: self._unless_unsaved(self.exit))
                return
        self._unless_unsaved(self.exit)

    def _unless_unsaved(self, leave: Callable[[], object]) -> None:
        """Ask first, if the readings grid holds lines that leaving would lose."""

        def answered(discard: bool | None) -> None:
            if discard:
                leave()

        grids = (grid for screen in self.screen_stack for grid in screen.query(Keying))
        if not (codes := [code for grid in grids for code in grid.unsaved()]):
            leave()
        elif not isinstance(self.screen, Confirm):
            named = ", ".join(codes[:_MOST_NAMED]) + " …" * (len(codes) > _MOST_NAMED)
            question = text("ui.keying.discard", count=len(codes), contracts=named)
            asked = Confirm(question, text("ui.discard.yes"), text("ui.discard.no"))
            self.push_screen(asked, answered)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for menu_action in screen.menu_actions() if isinstance(screen, SectionScreen) else ():
            yield SystemCommand(
                menu_action.title, text("ui.key.menu"), partial(self._do, menu_action)
            )
        for menu_action in screen.places() if isinstance(screen, MainScreen) else ():
            yield SystemCommand(
                menu_action.title, text("ui.key.section"), partial(self._do, menu_action)
            )
        for keys in screen.offered() if isinstance(screen, WordedScreen) else ():
            node, binding = keys[0].node, keys[0].binding
            if binding.action != "command_palette":
                run = partial(self.run_action, binding.action, node)
                yield SystemCommand(binding.description, self.get_key_display(binding), run)

    def _do(self, menu_action: MenuAction) -> None:
        with trouble_shown(self):
            menu_action.do()

    async def run_action(
        self,
        action: "str | ActionParseResult",
        default_namespace: DOMNode | None = None,
        namespaces: Mapping[str, DOMNode] | None = None,
    ) -> bool:
        with trouble_shown(self):
            return await super().run_action(action, default_namespace, namespaces)
        return True

    def _handle_exception(self, error: Exception) -> None:
        """Textual cannot go on after this. Its own report would print customers' data."""
        self.fatal = self.fatal or logged(error)
        super()._handle_exception(error)
        self._exit_renderables.clear()
