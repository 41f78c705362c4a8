"""Choosing a file or a folder without knowing how to write a path."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from string import ascii_uppercase
from typing import ClassVar, Literal

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Footer, Input, OptionList, Static

from yakkan_core.messages import text
from yakkan_tui.keys import Dialog, Keys, key

Picking = Literal["open", "save", "folder"]


def path_of(typed: str) -> Path:
    """Windows puts quotes round a path that is copied or dragged in."""
    return Path(os.path.expanduser(typed.strip().strip("\"'"))).absolute()  # noqa: PTH111


def _is_folder(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_dir()
    return False


def _places() -> list[Path]:
    drives = [Path(f"{letter}:/") for letter in ascii_uppercase] if os.name == "nt" else []
    return [Path.home(), *filter(_is_folder, drives)]


class Picker(Dialog[Path | None]):
    """`app.push_screen(Picker("open"), chosen)`. An `Ask` with `path` opens it for you."""

    AUTO_FOCUS = "OptionList"
    BINDINGS: ClassVar[Keys] = [
        key("escape", "dismiss", "cancel"),
        key("backspace", "up", "parent"),
    ]

    def __init__(self, picking: Picking, start: Path | None = None) -> None:
        super().__init__()
        start = start or Path.cwd()
        self._picking = picking
        self._folder = next(filter(_is_folder, (start, *start.parents)), Path.cwd())
        self._file = Input("" if _is_folder(start) else start.name, text("ui.picker.name"))
        self._file.compact, self._file.display = True, picking == "save"
        # None stands for the folder that is shown.
        self._paths: list[Path | None] = []

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as dialog:
            dialog.border_title = text(f"ui.picker.{self._picking}")
            yield Static(id="folder", markup=False)
            yield OptionList(compact=True)
            yield self._file
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._show(self._folder)

    def _lines(self, folder: Path) -> Iterator[tuple[str, Path | None]]:
        if self._picking != "open":
            yield text("ui.picker.here"), None
        if folder.parent != folder:
            yield text("ui.picker.up"), folder.parent
        else:
            yield from ((f"▸ {place}", place) for place in _places())
        inside = [one for one in folder.iterdir() if not one.name.startswith((".", "~$"))]
        for is_file, path in sorted((not _is_folder(one), one) for one in inside):
            if not is_file:
                yield f"▸ {path.name}/", path
            elif self._picking != "folder":
                yield f"  {path.name}", path

    def _show(self, folder: Path) -> None:
        try:
            lines = list(self._lines(folder))
        except OSError:
            self.notify(text("ui.picker.shut", path=folder), severity="error", markup=False)
            return
        self._folder, self._paths = folder, [path for _, path in lines]
        self.query_one("#folder", Static).update(str(folder))
        options = self.query_one(OptionList).set_options(Content(line) for line, _ in lines)
        options.highlighted = 0

    def action_up(self) -> None:
        self._show(self._folder.parent)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        path = self._paths[event.option_index]
        if path is None:
            self.on_input_submitted()
        elif _is_folder(path):
            self._show(path)
        else:
            self.dismiss(path)

    def on_input_submitted(self) -> None:
        if self._picking == "folder":
            self.dismiss(self._folder)
        elif name := self._file.value.strip():
            self.dismiss(self._folder / name)
        else:
            self._file.focus()
