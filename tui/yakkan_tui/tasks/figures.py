"""The one form for a month's figures."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from itertools import groupby

from rich.cells import cell_len, set_cell_size
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from yakkan_core.billing.figure_sheet import LASTING, NeededFigure, figure_sheet
from yakkan_core.billing.unconfirmed import THROUGH, confirm_figures
from yakkan_core.book import Book
from yakkan_core.messages import name_of, say, text
from yakkan_core.parsing import values
from yakkan_core.pricing.figures import Figure
from yakkan_core.refusal import refusal
from yakkan_tui.dialogs.task import Answers, Ask, Task, as_typed
from yakkan_tui.widgets.field import series_title


def _span_line(span: list[Figure], labels: Mapping[str, str]) -> str:
    first, last = span[0], span[-1]
    months = first.month if first is last else f"{first.month}〜{last.month}"
    area = f" {text(f'ui.choice.{first.area}')}" if first.area else ""
    label = labels.get(first.series) or series_title(first.series)
    return f"{months}  {label}{area} = {first.value:,}"


def _shown(value: Decimal | None) -> str:
    return "-" if value is None else f"{value:,}"


def _asks(figure: NeededFigure, width: int) -> list[Ask]:
    value = Ask(
        figure.name,
        values.unit_price,
        "" if figure.value is None else str(figure.value),
        label=f"{figure.title} {figure.month}",
        beside=set_cell_size(figure.facts, width),
        note=figure.advice,
    )
    if figure.series not in LASTING or figure.state != "missing":
        return [value]
    label, note = text("ui.sheet.through"), text("ui.sheet.through.note")
    return [
        value,
        Ask(figure.name + THROUGH, values.month, label=label, example=figure.month, note=note),
    ]


def figures_task(book: Book, month: str) -> Task[list[Figure]]:
    """Enter what is missing, and confirm what was shipped."""
    sheet = figure_sheet(book, month)
    width = max((cell_len(figure.facts) for figure in sheet.figures), default=0)

    def run(dry_run: bool, given: Answers, _: object) -> list[Figure]:
        return confirm_figures(book, month, as_typed(given), replace=True, dry_run=dry_run)

    def preview(given: Answers, progress: object) -> str:
        if not (figures := run(True, given, progress)):
            raise refusal("ui.figures.confirm.none" if sheet.figures else "ui.sheet.none")
        spans = groupby(figures, lambda figure: figure._replace(month=""))
        labels = {figure.series: say(figure.label) for figure in sheet.figures}
        listed = (_span_line(list(span), labels) for _, span in spans)
        blank = [f.title for f in sheet.figures if f.state == "missing" and given[f.name] is None]
        lacking = ["", f"! {text('ui.sheet.blank', figures=', '.join(blank))}"] if blank else []
        return "\n".join([text("ui.figures.confirm.will"), "", *listed, *lacking])

    def units(typed: Mapping[str, str]) -> RenderableType:
        given = {figure.name: typed[figure.name] for figure in sheet.figures}
        table = Table(box=None, expand=True, padding=(0, 1, 0, 0))
        table.add_column(text("ui.sheet.units"), no_wrap=True)
        table.add_column(text("field.plan"), no_wrap=True, ratio=1)
        for heading in (text("field.this_month"), text("field.last_month")):
            table.add_column(heading, justify="right", no_wrap=True)
        for unit in figure_sheet(book, month, given).units:
            plans = " / ".join(name_of("plan", code) for code in unit.plans)
            cells = (unit.title, plans, _shown(unit.value), _shown(unit.previous))
            table.add_row(*map(Text, cells))
        table.caption = text("ui.sheet.spot") if sheet.needs_spot_prices else None
        return table

    return Task(
        text("ui.sheet.title", month=month),
        partial(run, False),
        [ask for figure in sheet.figures for ask in _asks(figure, width)],
        preview,
        lambda figures: text("ui.figures.confirmed", count=len(figures)),
        live=units if sheet.figures else None,
    )
