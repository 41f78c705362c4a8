"""Work that many bills have in common is done for the first of them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from yakkan_tariffs.notes import Hold, Note

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Shared:
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False)
    _held: dict[Hashable, tuple[Note, ...]] = field(default_factory=dict, init=False)

    def once(self, work: Callable[..., T], *arguments: Hashable) -> T:
        """`work(self, *arguments)`, or the hold that it raised. Never change the result."""
        try:
            return self._known[work, arguments]  # type: ignore[no-any-return]
        except KeyError:
            reasons = self._held.get((work, arguments))
        if reasons is None:
            try:
                result = self._known[work, arguments] = work(self, *arguments)
                return result
            except Hold as hold:
                reasons = self._held[work, arguments] = hold.reasons
        raise Hold(*reasons)
