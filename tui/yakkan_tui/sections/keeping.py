"""Backing up, restoring, checking and exporting."""

from yakkan_tui.sections.section import Section


class Keeping(Section):
    pass
