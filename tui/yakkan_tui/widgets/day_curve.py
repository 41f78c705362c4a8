"""One day's 48 half-hours as a curve, broken where values are missing."""

from itertools import groupby

from textual_plot import HiResMode, PlotWidget

from yakkan_core.metering.half_hours import DayOfUse
from yakkan_tui.widgets.heat_map import GAP


class DayCurve(PlotWidget, can_focus=False, inherit_bindings=False):
    def __init__(self) -> None:
        super().__init__(allow_pan_and_zoom=False)

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 1, 1, 7

    def show(self, day: DayOfUse) -> None:
        """Floats only place the dots. No figure is read back from them."""
        colours = self.app.theme_variables
        self.clear()
        for missing, run in groupby(enumerate(day.kwh), lambda slot: slot[1] is None):
            hours, used = zip(*(((at + 0.5) / 2, float(kwh or 0)) for at, kwh in run), strict=True)
            if missing:
                self.scatter(hours, used, marker=GAP, marker_style=colours["error"])
            else:
                line = ([hours[0] - 0.2, *hours], [used[0], *used])
                self.plot(*line, line_style=colours["accent"], hires_mode=HiResMode.BRAILLE)
        self.set_xlimits(0, 24)
        self.set_xticks(range(0, 25, 3))
        self.set_ylimits(0, float(max(filter(None, day.kwh), default=1)) * 1.1)
