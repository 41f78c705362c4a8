"""A month of half-hours: a column for each day, midnight at the top."""

from collections.abc import Sequence
from decimal import Decimal

from textual.content import Content
from textual.events import Click
from textual.message import Message
from textual.widget import Widget

from yakkan_core.metering.half_hours import DayOfUse
from yakkan_core.metering.staging import slot_name

SHADES, GAP = "·░▒▓█", "x"
_MARGIN = 6


class HeatMap(Widget, can_focus=True):
    """Use is told by shade and a gap by a letter, so that neither needs colour."""

    class Picked(Message):
        """Another day is chosen."""

    days: Sequence[DayOfUse] = ()
    at = 0

    @property
    def _wide(self) -> int:
        return max(1, (self.size.width - _MARGIN) // 31)

    def pick(self, at: int) -> None:
        self.at = max(0, min(at, len(self.days) - 1))
        self.refresh()
        self.post_message(self.Picked())

    def on_click(self, event: Click) -> None:
        if place := event.get_content_offset(self):
            self.pick((place.x - _MARGIN) // self._wide)

    def render(self) -> Content:
        wide = self._wide
        slots = next((one for one in (1, 2, 4, 6) if 48 // one < self.size.height), 8)
        blocks = {
            first: [day.kwh[first : first + slots] for day in self.days]
            for first in range(0, 48, slots)
        }
        sums = [sum(filter(None, one), Decimal(0)) for row in blocks.values() for one in row]
        most = max(sums, default=0) or 1

        def cell(block: list[Decimal | None], chosen: bool) -> tuple[str, str]:
            if None in block:
                return GAP * wide, "bold $text-error"
            level = int(sum(filter(None, block), Decimal(0)) * len(SHADES) / most)
            return SHADES[min(level, len(SHADES) - 1)] * wide, "$accent" if chosen else "$primary"

        rows = [
            Content.assemble(
                (f"{slot_name(first)} ", "$foreground-muted"),
                *(cell(block, at == self.at) for at, block in enumerate(row)),
            )
            for first, row in blocks.items()
        ]
        return Content("\n").join([*rows, self._axis()])

    def _axis(self) -> Content:
        def label(at: int) -> tuple[str, str]:
            if at == self.at:
                return "▲".ljust(self._wide), "bold $text-accent"
            named = self._wide > 2 or (self._wide == 2 and at % 2 == 0)
            return (str(at + 1) * named).ljust(self._wide), "$foreground-muted"

        return Content.assemble(" " * _MARGIN, *map(label, range(len(self.days))))
