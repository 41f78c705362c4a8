"""Thirteen months of use: a bill's own, and the year before it."""

from collections.abc import Mapping

from textual_plot import HiResMode, PlotWidget


class YearChart(PlotWidget, can_focus=False):
    def __init__(self, id: str) -> None:
        super().__init__(id=id, classes="pane", allow_pan_and_zoom=False)

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 0, 1, 7

    def show(self, used: Mapping[str, int]) -> None:
        """By month, in order. The last is the bill's."""
        theme = self.app.current_theme
        styles = [theme.primary] * (len(used) - 1) + [theme.accent or theme.primary]
        self.clear()
        months = [month[5:].lstrip("0") for month in used]
        self.bar(
            months, list(used.values()), width=0.6, bar_style=styles, hires_mode=HiResMode.HALFBLOCK
        )
        self.set_ylimits(0, max(1, *used.values()))
