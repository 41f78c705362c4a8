"""A guess at a book's size, with only the standard library and without taking any lock."""

import sqlite3
from contextlib import closing
from pathlib import Path


def has_contracts(book: Path, count: int) -> bool:
    """Whether it seems to have at least so many. False for a file that cannot be read."""
    try:
        address = f"{book.absolute().as_uri()}?mode=ro&immutable=1"
        with closing(sqlite3.connect(address, uri=True)) as glanced:
            found = glanced.execute("SELECT 1 FROM contract LIMIT 1 OFFSET ?", [count - 1])
            return bool(found.fetchall())
    except (sqlite3.Error, ValueError):
        return False
