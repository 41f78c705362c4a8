"""Rows that a transaction has read by their keys, and need not read again."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any


class Remembered:
    """Of one table, whose key is one column of text."""

    def __init__(self, key: str, read: Callable[[list[str]], list[Any]]) -> None:
        self._key_of, self._read = attrgetter(key), read
        # None for a key that has no row.
        self._rows: dict[str, Any] = {}

    def find(self, keys: Any) -> list[Any]:
        """The rows of one key, or of a list or set of them, in key order."""
        listed = keys if isinstance(keys, list | set) else [keys]
        wanted = sorted(key for key in dict.fromkeys(listed) if key is not None)
        if unread := [key for key in wanted if key not in self._rows]:
            rows = self._read(unread)
            self._rows |= dict.fromkeys(unread)
            self._rows.update(zip(map(self._key_of, rows), rows, strict=True))
        return list(filter(None, map(self._rows.__getitem__, wanted)))
