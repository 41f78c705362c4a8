"""One bill: its lines, and why the line under the cursor is what it is."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Footer, Static

from yakkan_core.billing.explaining import explain_line, facts_of, price_of, quantity_of, yen
from yakkan_core.billing.views import BillView, LineView
from yakkan_core.messages import say, text
from yakkan_tui.keys import Dialog, Keys, key
from yakkan_tui.widgets.details import Details
from yakkan_tui.widgets.grid import Grid, GridColumn

_COLUMNS: list[GridColumn[LineView]] = [
    GridColumn("ui.column.line", LineView.label, stretch=True),
    GridColumn("ui.column.quantity", quantity_of, number=True),
    GridColumn("field.price", price_of, number=True),
    GridColumn("field.amount", lambda line: yen(line.amount), number=True),
]


class BillSheet(Dialog[None]):
    BINDINGS: ClassVar[Keys] = [
        key("escape", "dismiss", "back"),
        key("tab", "app.focus_next", "pane"),
    ]

    def __init__(self, bill: BillView) -> None:
        super().__init__()
        self._bill = bill
        self._lines = Grid(_COLUMNS)

    def compose(self) -> ComposeResult:
        bill = self._bill
        period = text("ui.period", first=bill.first_day, last=bill.last_day)
        facts = (period, f"{bill.kwh:,} kWh", bill.plan, facts_of(bill))
        with Vertical(id="sheet"):
            who = f"{bill.month}  {bill.contract}  {bill.customer_name}"
            yield Static(who, id="who", markup=False)
            yield Static("   ".join(facts), id="facts", markup=False)
            with Vertical(id="lines", classes="pane") as lines:
                lines.border_title = text("ui.bill.lines")
                yield self._lines
                total = text("ui.bill.total", total=yen(bill.total), tax=yen(bill.tax))
                yield Static(total, id="total", markup=False)
            yield Details()
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._lines.show(self._bill.lines)

    def on_data_table_row_highlighted(self) -> None:
        if line := self._lines.chosen:
            headline, *steps = explain_line(line)
            said = (f"\n- {step}" for step in (*steps, *map(say, self._bill.notes)))
            words = Content.assemble((headline, "bold"), *said)
            self.query_one(Details).show(text("ui.bill.why"), words)
