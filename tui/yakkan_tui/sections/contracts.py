"""Finding, adding and editing contracts."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import DataTable, Input

from yakkan_core.contracts.finding import ContractView, count_contracts, list_contracts
from yakkan_core.entry.records import Fields
from yakkan_core.messages import text
from yakkan_tui.dialogs.record_form import RecordForm
from yakkan_tui.forms.contract import contract_form, customer_form
from yakkan_tui.forms.reading import next_reading_form
from yakkan_tui.keys import Keys, key
from yakkan_tui.sections.section import Section, Sitting
from yakkan_tui.widgets.details import Details, pairs
from yakkan_tui.widgets.field import label_of
from yakkan_tui.widgets.grid import GridColumn
from yakkan_tui.widgets.paged_list import Page, PagedList


def _size(view: ContractView) -> str:
    sizes = {"A": view.now.amperes, "kVA": view.now.kva, "kW": view.now.kw}
    return " ".join(f"{size:f} {unit}" for unit, size in sizes.items() if size is not None)


_COLUMNS: list[GridColumn[ContractView]] = [
    GridColumn("field.contract", lambda one: one.record.contract),
    GridColumn("field.name", lambda one: one.customer.name or one.record.customer, stretch=True),
    GridColumn("field.plan", lambda one: one.now.plan),
    GridColumn("ui.column.size", _size, number=True),
    GridColumn("field.start", lambda one: one.record.start, spare=True),
    GridColumn("field.end", lambda one: one.record.end or "", spare=True),
]
_OF_CUSTOMER = ("customer", "name", "kana", "postal_code", "address", "phone")
_OF_CONTRACT = ("start", "end", "reading_day", "supply_point", "site_address")


class Contracts(Section):
    BINDINGS: ClassVar[Keys] = [
        key("ctrl+f,slash", "search", "search", show=False),
        key("f2,n", "add", "add"),
        key("f3,e", "edit", "edit"),
        key("f4,r", "reading", "reading"),
        key("f5,c", "customer", "customer"),
        key("escape", "show_all", "show_all", show=False),
        Binding("down", "to_list", show=False),
    ]

    def __init__(self, sitting: Sitting, name: str) -> None:
        super().__init__(sitting, name)
        self._search = ""
        self._list = PagedList(_COLUMNS, self._page, "ui.empty.contracts")

    def compose(self) -> ComposeResult:
        yield Input(placeholder=text("ui.search"), id="search", classes="pane")
        with Horizontal(classes="beside"):
            yield self._list
            yield Details("aside")

    def _page(self, offset: int, limit: int) -> Page[ContractView]:
        search = self._search
        found = list_contracts(self.book, search, limit=limit, offset=offset)
        return Page(found, count_contracts(self.book, search))

    def reload(self) -> None:
        self._list.reload()

    def take_focus(self) -> None:
        self._list.grid.focus()

    def on_input_changed(self, event: Input.Changed) -> None:
        self._search = event.value
        self._list.reload(from_top=True)

    @on(PagedList.Moved)
    def _describe(self) -> None:
        view = self._list.grid.chosen
        if view is None:
            self.query_one(Details).show()
            return
        facts = {name: getattr(view.customer, name) for name in _OF_CUSTOMER}
        facts |= {"plan": view.now.plan, "size": _size(view)}
        facts |= {name: getattr(view.record, name) for name in _OF_CONTRACT}
        rows = ((label_of(name), str(value)) for name, value in facts.items() if value)
        self.query_one(Details).show(view.record.contract, pairs(rows))

    def action_search(self) -> None:
        self.query_one(Input).focus()

    @on(Input.Submitted)
    def action_to_list(self) -> None:
        self.take_focus()

    def action_add(self) -> None:
        self.app.push_screen(RecordForm(self.book, contract_form(self.book)), self._added)

    def _added(self, saved: Fields | None) -> None:
        """The new contract comes under the cursor, ready for its first reading."""
        if saved:
            self.query_one(Input).value = saved["contract"]

    def action_show_all(self) -> None:
        self.query_one(Input).clear()
        self.take_focus()

    @on(DataTable.RowSelected)
    async def _selected(self) -> None:
        await self.run_action("edit")

    def action_edit(self) -> None:
        if view := self._list.grid.chosen:
            form = contract_form(self.book, view.record.contract)
            self.app.push_screen(RecordForm(self.book, form))

    def action_customer(self) -> None:
        if view := self._list.grid.chosen:
            form = customer_form(self.book, view.record.customer)
            self.app.push_screen(RecordForm(self.book, form))

    def action_reading(self) -> None:
        if view := self._list.grid.chosen:
            form = next_reading_form(self.book, view.record.contract)
            self.app.push_screen(RecordForm(self.book, form))
