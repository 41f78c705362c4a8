"""A bar chart in which every bar has its name and its figure."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

# Both can be read on the light theme and on the dark.
_ABOVE, _BELOW = "#5f87d7", "#d9667a"


class _Bar(NamedTuple):
    """Rich's own fills the whole line's height, so that neighbours run together."""

    value: Decimal
    low: Decimal
    high: Decimal

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        cells = options.max_width / ((self.high - self.low) or Decimal(1))
        zero, length = round(-self.low * cells), round(abs(self.value) * cells)
        before = max(0, zero - length) if self.value < 0 else zero
        bar = "▆" * length or "▏" * bool(self.value)
        colour = _BELOW if self.value < 0 else _ABOVE
        yield Text(" " * before + bar, colour, no_wrap=True, overflow="crop")


def bars(rows: Iterable[tuple[str, int | Decimal]]) -> Table:
    """From zero, so that lengths compare truly. What is negative goes left."""
    listed = [(name, Decimal(value)) for name, value in rows]
    ends = [Decimal(0), *(value for _, value in listed)]
    table = Table.grid(padding=(0, 1), expand=True)
    table.add_column(no_wrap=True)
    table.add_column(ratio=1)
    table.add_column(justify="right", no_wrap=True)
    for name, value in listed:
        table.add_row(Text(name), _Bar(value, min(ends), max(ends)), Text(f"{value:,f}"))
    return table
