"""Keeping full-width letters whole in what floats over other widgets.

Textual cuts each line at every widget's edge, hidden or not, and blanks a letter that a cut splits.
"""

from collections.abc import Iterable, Sequence

from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget
from textual.widgets._toast import Toast


class _Uncut(Strip):
    def divide(self, cuts: Iterable[int]) -> Sequence[Strip]:
        """A piece that would end within a letter takes in the next, which is left empty."""
        pieces: list[Strip] = []
        start, joined = 0, 0
        for cut in cuts:
            piece = self.crop(start, cut)
            if self.crop(start, None).text.startswith(piece.text):
                pieces += [piece, *[Strip([], 0)] * joined]
                start, joined = cut, 0
            else:
                joined += 1
        return pieces


def uncut(lines: list[Strip]) -> list[Strip]:
    """Only for a widget that nothing covers."""
    return [_Uncut(line, line.cell_length) for line in lines]


def _lines_of_toast(self: Widget, crop: Region) -> list[Strip]:
    return uncut(Widget.render_lines(self, crop))


def keep_toasts_whole() -> None:
    """Textual makes its own toasts, so no subclass can stand in."""
    Toast.render_lines = _lines_of_toast  # type: ignore[method-assign]
