"""Which plan, and what if."""

from collections.abc import Sequence

from yakkan_tui.sections.advice.margins import Margining, Ratchet
from yakkan_tui.sections.advice.plans import Comparing, Quoting
from yakkan_tui.sections.advice.simulating import Simulating
from yakkan_tui.sections.section import Section
from yakkan_tui.sections.tabbed import Tabbed


class Advice(Tabbed):
    def panes(self) -> Sequence[Section]:
        return [
            Comparing(self.sitting, "compare"),
            Quoting(self.sitting, "quote"),
            Simulating(self.sitting, "simulate"),
            Margining(self.sitting, "margin"),
            Ratchet(self.sitting, "ratchet"),
        ]
