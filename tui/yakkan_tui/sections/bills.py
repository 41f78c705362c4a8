"""A month's bills, those that are held or waiting, and its warnings."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any, ClassVar

from rich.console import Group
from rich.rule import Rule
from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import ContentSwitcher, DataTable, Label, Tab, Tabs

from yakkan_core.actions import Progress
from yakkan_core.billing.bills import MonthRun, list_bills, list_held, purchase_plans, run_billing
from yakkan_core.billing.explanation import yen
from yakkan_core.billing.filters import contracts_billed
from yakkan_core.billing.views import Billed, BillView, HeldView, WarningView
from yakkan_core.billing.warnings import list_warnings
from yakkan_core.catalogue.terms_in_use import plans_in_use
from yakkan_core.messages import say, text
from yakkan_core.open_items import OpenItem
from yakkan_core.parsing import values
from yakkan_tui.dialogs.bill import BillSheet
from yakkan_tui.dialogs.record_form import RecordForm
from yakkan_tui.dialogs.task import Answers, Ask, Task
from yakkan_tui.forms.reading import bill_reading_form
from yakkan_tui.forms.remedies import mend
from yakkan_tui.keys import Keys, key
from yakkan_tui.sections.section import MONTH_KEYS, MenuAction, Section, Workspace
from yakkan_tui.tasks.bills import summary_task
from yakkan_tui.tasks.figures import figures_task
from yakkan_tui.tasks.holds import hold_task
from yakkan_tui.widgets.details import Details, pairs
from yakkan_tui.widgets.grid import GridColumn
from yakkan_tui.widgets.list_tabs import ListTabs
from yakkan_tui.widgets.paged_list import Page, PagedList
from yakkan_tui.widgets.plan_choices import plan_choices
from yakkan_tui.work import in_background

_WHOSE: list[GridColumn[Any]] = [
    GridColumn("field.contract", lambda one: one.contract),
    GridColumn("field.name", lambda one: one.title, stretch=True),
    GridColumn("field.period", lambda one: f"{one.first_day:%m/%d}-{one.last_day:%m/%d}"),
]
_BILLS: list[GridColumn[BillView]] = [
    *_WHOSE,
    GridColumn("ui.column.kwh", lambda one: f"{one.kwh:,}", number=True),
]
_WARNINGS: list[GridColumn[WarningView]] = [
    _WHOSE[0],
    GridColumn("ui.column.warning", lambda one: say(one.reason), stretch=True),
]


class Bills(Section):
    BINDINGS: ClassVar[Keys] = [
        key("f3,o", "open", "open", show=False),
        key("f4,r", "reading", "reading"),
        *MONTH_KEYS,
        key("ctrl+f,slash", "narrow", "narrow", show=False),
        key("escape", "show_all", "show_all", show=False),
        key("right", "list(1)", "next_list", show=False),
        key("left", "list(-1)", "previous_list", show=False),
    ]

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self._run = MonthRun(workspace.month, 0, 0, 0, 0, 0)
        self._warnings: list[WarningView] = []
        self._wanted: dict[str, Any] = {}
        self._codes: list[str] | None = None
        self._bought: list[str] = []
        total = GridColumn("ui.column.total", self._total_of, number=True)
        plan: GridColumn[Any] = GridColumn(
            "field.plan", lambda bill: workspace.plan_name(bill.plan), spare=True
        )

        def planned(columns: list[GridColumn[Any]]) -> list[GridColumn[Any]]:
            return [*columns[:2], plan, *columns[2:]]

        sources: dict[str, tuple[Any, Any]] = {
            "drafts": (planned([*_BILLS, total]), self._drafts),
            "held": (planned(_WHOSE), partial(self._held, False)),
            "waiting": (planned(_WHOSE), partial(self._held, True)),
            "warnings": (_WARNINGS, self._warned),
        }
        self._lists: dict[str, PagedList[Any]] = {
            name: PagedList(columns, fetch, f"ui.empty.{name}", id=name)
            for name, (columns, fetch) in sources.items()
        }
        self._list = self._lists["drafts"]

    def compose(self) -> ComposeResult:
        with Horizontal(id="summary"):
            yield Label(id="month")
            yield Label(id="sums")
        yield ListTabs(*(Tab(text(f"ui.list.{name}", count=""), id=name) for name in self._lists))
        with Horizontal(classes="beside"):
            yield ContentSwitcher(*self._lists.values(), initial="drafts")
            yield Details("aside")

    def _total_of(self, bill: BillView) -> str:
        """A purchase is owed to the customer, and is not in the month's sum."""
        total = yen(bill.total)
        return text("ui.bills.bought", total=total) if bill.plan in self._bought else total

    def _drafts(self, offset: int, limit: int) -> Page[BillView]:
        run = self._run
        return Page(list_bills(self.book, run.month, self._codes, None, limit, offset), run.bills)

    def _held(self, waiting: bool, offset: int, limit: int) -> Page[HeldView]:
        run = self._run
        found = list_held(self.book, run.month, self._codes, None, limit, offset, waiting)
        return Page(found, run.waiting if waiting else run.held)

    def _warned(self, offset: int, limit: int) -> Page[WarningView]:
        return Page(self._warnings[offset : offset + limit], len(self._warnings))

    def reload(self) -> None:
        month, wanted = self.workspace.month, self._wanted
        only = text("ui.bills.only", wanted=" ".join(map(str, wanted.values()))) if wanted else ""
        self.query_one("#month", Label).update(Text(text("ui.month", month=month) + only))
        self.query_one("#sums", Label).update(text("ui.rating"))
        if month != self._run.month:  # last month's figures must not stand under this heading
            for one in self._lists.values():
                one.grid.show(())
            self._describe()

        def rate(progress: Progress) -> tuple[MonthRun, list[str] | None, list[str]]:
            codes = contracts_billed(self.book, month, **wanted)
            return run_billing(self.book, month, codes, progress), codes, purchase_plans(self.book)

        in_background(self, "rate", rate, lambda rated: self._rated(*rated))

    def _rated(self, run: MonthRun, codes: list[str] | None, bought: list[str]) -> None:
        another = (run.month, codes) != (self._run.month, self._codes)
        self._run, self._codes, self._bought = run, codes, bought
        sums = text("ui.sums", kwh=f"{run.kwh:,}", total=yen(run.total))
        self.query_one("#sums", Label).update(sums)
        for name, count in {"drafts": run.bills, "held": run.held, "waiting": run.waiting}.items():
            self._counted(name, count, another)

        def warned(warnings: list[WarningView]) -> None:
            self._warnings = warnings
            self._counted("warnings", len(warnings), another)

        # Last, because they compare every bill with the month before.
        in_background(self, "rate", lambda _: list_warnings(self.book, run.month, codes), warned)

    def _counted(self, name: str, count: int, from_top: bool) -> None:
        tab = self.query_one(f"Tab#{name}", Tab)
        tab.label = text(f"ui.list.{name}", count=f"{count:,}")
        tab.set_class(count > 0, "-some")
        self._lists[name].reload(from_top)

    def take_focus(self) -> None:
        self._list.grid.focus()

    def on_tabs_tab_activated(self, event: Tabs.TabActivated) -> None:
        event.stop()
        self._list = self._lists[event.tab.id or "drafts"]
        self.query_one(ContentSwitcher).current = self._list.id
        self.set_class(self._list.id != "drafts", "-reasons")
        self._describe()
        if self.display:
            self.take_focus()

    @on(PagedList.Moved)
    def _describe(self) -> None:
        details = self.query_one(Details)
        match self._list.grid.chosen:
            case BillView() as bill:
                lines = pairs(((one.label(), yen(one.amount)) for one in bill.lines), numbers=True)
                total = text("ui.bill.total", total=yen(bill.total), tax=yen(bill.tax))
                sheet = Group(lines, Rule(style="dim"), Text(total, "bold", justify="right"))
                details.show(f"{bill.contract}  {bill.title}", sheet)
            case HeldView() as held:
                # First, since many reasons overflow the pane.
                said = [text("ui.held.mend"), *map(say, held.reasons)]
                details.show(f"{held.contract}  {held.title}", "\n".join(said))
            case WarningView() as warning:
                details.show(warning.contract, say(warning.reason))
            case _:
                details.show()

    def action_list(self, step: int) -> None:
        names = list(self._lists)
        self.query_one(Tabs).active = names[(names.index(self._list.id or "") + step) % len(names)]

    def open_tab(self, tab: str) -> None:
        """A list's name, with `@DAY` for one reading day."""
        name, _, day = tab.partition("@")
        self._wanted = {"read_on": date.fromisoformat(day)} if day else {}
        self._list = self._lists[name]
        self.query_one(Tabs).active = name

    def point_at(self, item: OpenItem) -> None:
        if item.contract:
            self._wanted = {"search": item.contract}

    def menu_actions(self) -> Sequence[MenuAction]:
        month, chosen = self.workspace.month, self._list.grid.chosen
        return [
            MenuAction(text("ui.key.narrow"), self.action_narrow),
            *self.offer(summary_task(self.book, month), figures_task(self.book, month)),
            *self.offer(hold_task(self.book, chosen.contract if chosen else "", month)),
        ]

    def action_narrow(self) -> None:
        typed = {name: str(value) for name, value in self._wanted.items()}
        plans = plan_choices(plans_in_use(self.book))
        asks = [
            Ask("search", value=typed.get("search", ""), label=text("ui.key.search")),
            Ask("plan", value=typed.get("plan", ""), choices=plans),
            Ask("read_on", values.day, typed.get("read_on", "")),
        ]
        task = Task(
            text("ui.key.narrow"),
            lambda given, _: given,
            asks,
            said=None,
            then=self._want,
            button="show",
        )
        self.ask(task)

    def action_show_all(self) -> None:
        self._want({})

    def _want(self, given: Answers) -> None:
        self._wanted = {name: value for name, value in given.items() if value}
        self.reload()

    @on(DataTable.RowSelected)
    async def _selected(self) -> None:
        await self.run_action("open")

    def action_open(self) -> None:
        chosen = self._list.grid.chosen
        if isinstance(chosen, BillView):
            self.app.push_screen(BillSheet(chosen, self.book))
        elif isinstance(chosen, HeldView):
            mend(self, chosen)
        elif chosen and chosen.reason.key in ("warning.unconfirmed", "warning.subsidy_unknown"):
            self.ask(figures_task(self.book, self._run.month))
        elif chosen:
            self.query_one(Details).focus()

    def action_reading(self) -> None:
        if isinstance(chosen := self._list.grid.chosen, Billed):
            self.app.push_screen(RecordForm(self.book, bill_reading_form(self.book, chosen)))
