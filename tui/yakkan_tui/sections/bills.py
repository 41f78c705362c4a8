"""A month's bills, those that are held or waiting, and its warnings."""

from datetime import date, timedelta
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
from yakkan_core.billing.bills import MonthRun, list_bills, list_held, run_billing
from yakkan_core.billing.explaining import yen
from yakkan_core.billing.views import Billed, BillView, HeldView, WarningView
from yakkan_core.billing.warnings import list_warnings
from yakkan_core.messages import say, text
from yakkan_tui.dialogs.bill import BillSheet
from yakkan_tui.dialogs.record_form import RecordForm
from yakkan_tui.forms.mending import mending_of
from yakkan_tui.forms.reading import bill_reading_form
from yakkan_tui.keys import Keys, key
from yakkan_tui.sections.section import Section, Sitting
from yakkan_tui.widgets.details import Details, pairs
from yakkan_tui.widgets.grid import GridColumn
from yakkan_tui.widgets.paged_list import Page, PagedList
from yakkan_tui.work import in_background

_WHOSE: list[GridColumn[Any]] = [
    GridColumn("field.contract", lambda one: one.contract),
    GridColumn("field.name", lambda one: one.customer_name or one.customer, stretch=True),
    GridColumn("field.plan", lambda one: one.plan, spare=True),
    GridColumn("field.period", lambda one: f"{one.first_day:%m/%d}-{one.last_day:%m/%d}"),
]
_BILLS: list[GridColumn[BillView]] = [
    *_WHOSE,
    GridColumn("ui.column.kwh", lambda one: f"{one.kwh:,}", number=True),
    GridColumn("ui.column.total", lambda one: yen(one.total), number=True),
]
_WARNINGS: list[GridColumn[WarningView]] = [
    _WHOSE[0],
    GridColumn("ui.column.warning", lambda one: say(one.reason), stretch=True),
]


class Bills(Section):
    BINDINGS: ClassVar[Keys] = [
        key("f3,o", "open", "open"),
        key("f4,r", "reading", "reading"),
        key("f5,left_square_bracket", "month(-1)", "earlier"),
        key("f6,right_square_bracket", "month(1)", "later"),
        key("right", "list(1)", "next_list", show=False),
        key("left", "list(-1)", "previous_list", show=False),
    ]

    def __init__(self, sitting: Sitting, name: str) -> None:
        super().__init__(sitting, name)
        self._run = MonthRun(sitting.month, 0, 0, 0, 0, 0)
        self._warnings: list[WarningView] = []
        sources: dict[str, tuple[Any, Any]] = {
            "drafts": (_BILLS, self._drafts),
            "held": (_WHOSE, partial(self._held, False)),
            "waiting": (_WHOSE, partial(self._held, True)),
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
        tabs = Tabs(*(Tab(text(f"ui.list.{name}", count=""), id=name) for name in self._lists))
        tabs.can_focus = False
        yield tabs
        with Horizontal(classes="beside"):
            yield ContentSwitcher(*self._lists.values(), initial="drafts")
            yield Details("aside")

    def _drafts(self, offset: int, limit: int) -> Page[BillView]:
        run = self._run
        return Page(list_bills(self.book, run.month, limit=limit, offset=offset), run.bills)

    def _held(self, waiting: bool, offset: int, limit: int) -> Page[HeldView]:
        run = self._run
        found = list_held(self.book, run.month, limit=limit, offset=offset, waiting=waiting)
        return Page(found, run.waiting if waiting else run.held)

    def _warned(self, offset: int, limit: int) -> Page[WarningView]:
        return Page(self._warnings[offset : offset + limit], len(self._warnings))

    def reload(self) -> None:
        month = self.sitting.month
        self.query_one("#month", Label).update(text("ui.month", month=month))
        self.query_one("#sums", Label).update(text("ui.rating"))
        if month != self._run.month:  # last month's figures must not stand under this heading
            for one in self._lists.values():
                one.grid.show(())
            self._describe()

        def rate(progress: Progress) -> tuple[MonthRun, list[WarningView]]:
            return run_billing(self.book, month, progress=progress), list_warnings(self.book, month)

        in_background(self, "rate", rate, lambda rated: self._rated(*rated))

    def _rated(self, run: MonthRun, warnings: list[WarningView]) -> None:
        another, self._run, self._warnings = run.month != self._run.month, run, warnings
        sums = text("ui.sums", kwh=f"{run.kwh:,}", total=yen(run.total))
        self.query_one("#sums", Label).update(sums)
        counts = (run.bills, run.held, run.waiting, len(warnings))
        for name, count in zip(self._lists, counts, strict=True):
            tab = self.query_one(f"Tab#{name}", Tab)
            tab.label = text(f"ui.list.{name}", count=f"{count:,}")
            tab.set_class(count > 0, "-some")
            self._lists[name].reload(from_top=another)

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
                details.show(f"{bill.contract}  {bill.customer_name}", sheet)
            case HeldView() as held:
                said = [say(reason) for reason in held.reasons]
                said += [text("ui.held.mend")] * bool(mending_of(held))
                details.show(f"{held.contract}  {held.customer_name}", "\n".join(said))
            case WarningView() as warning:
                details.show(warning.contract, say(warning.reason))
            case _:
                details.show()

    def action_list(self, step: int) -> None:
        names = list(self._lists)
        self.query_one(Tabs).active = names[(names.index(self._list.id or "") + step) % len(names)]

    def action_month(self, step: int) -> None:
        middle = date.fromisoformat(f"{self.sitting.month}-15")
        self.sitting.month = f"{middle + timedelta(days=30 * step):%Y-%m}"
        self.reload()

    @on(DataTable.RowSelected)
    async def _selected(self) -> None:
        await self.run_action("open")

    def action_open(self) -> None:
        chosen = self._list.grid.chosen
        if isinstance(chosen, BillView):
            self.app.push_screen(BillSheet(chosen))
        elif isinstance(chosen, HeldView) and (mending := mending_of(chosen)):
            self.app.push_screen(RecordForm(self.book, mending(self.book, chosen)))
        elif chosen:
            self.query_one(Details).focus()

    def action_reading(self) -> None:
        if isinstance(chosen := self._list.grid.chosen, Billed):
            self.app.push_screen(RecordForm(self.book, bill_reading_form(self.book, chosen)))
