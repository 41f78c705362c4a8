"""Starting the terminal UI."""

import os
from pathlib import Path

from yakkan_core.book import Book


def run_ui(path: Path, month: str | None = None) -> None:
    # Japanese input methods need this, and Textual reads it on import.
    os.environ.setdefault("TEXTUAL_DISABLE_KITTY_KEY", "1")
    from yakkan_tui.app import YakkanApp

    # A book that cannot be opened is refused before the screen is taken over.
    app = YakkanApp(path, Book.open(path) if path.exists() else None, month)
    try:
        app.run()
    finally:
        if app.book:
            app.book.close()
    if app.fatal:
        raise app.fatal
