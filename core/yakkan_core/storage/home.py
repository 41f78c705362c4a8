"""Where the book is unless one is named. It is known before the book's own modules are loaded."""

import os
from pathlib import Path

from yakkan_sqlite.home import BOOK, data_folder


def default_path() -> Path:
    return Path(os.environ.get("YAKKAN_DB") or data_folder() / BOOK)
