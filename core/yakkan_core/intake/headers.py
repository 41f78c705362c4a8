"""Which of our columns a header means, and what the book remembers of a clerk's answers."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from yakkan_core.intake.columns import Column
from yakkan_core.intake.entry import Entry
from yakkan_core.messages import section
from yakkan_core.parsing.spellings import folded, gist, is_unit, listed, meanings
from yakkan_core.parsing.values import Number
from yakkan_core.refusal import refusal
from yakkan_sqlite.tables.journal import Setting
from yakkan_sqlite.verifying import digest

# The column in which a file of rejected rows says why.
REASON = "yakkan_reason"
_LONGEST_UNIT = 8
_BRACKETS = re.compile(r"(.+?)\s*[(\[【〔]\s*(?:単位\s*:?\s*)?([^()\[\]【】]*?)\s*[)\]】〕]")


class Meaning(NamedTuple):
    # More than one if the header can be read two ways.
    columns: tuple[Column, ...] = ()
    unit: str = ""
    mapped: bool = False
    # Its brackets hold something that is no unit of ours.
    doubtful: bool = False


def bracketed(header: str) -> tuple[str, str]:
    found = _BRACKETS.fullmatch(folded(header[:200]).strip())
    return (found[1], found[2]) if found else (header, "")


@cache
def _labels() -> dict[str, list[str]]:
    """The screen's labels, under which Yakkan prints its own lists."""
    names: dict[str, list[str]] = {}
    for name, wordings in section("field").items():
        for label in wordings.values():
            base, unit = bracketed(label)
            names.setdefault(gist(base if is_unit(unit) else label), []).append(name)
    return names


class Headers:
    def __init__(self, entry: Entry, column_named: Callable[[str], Column | None]) -> None:
        self._entry, self._column_named = entry, column_named
        self._given = {gist(theirs): ours for theirs, ours in entry.hints.maps.items()}
        for ours in filter(None, self._given.values()):
            if not self._columns(bracketed(ours)[0]):
                names = ", ".join(one.name for one in entry.kind.columns)
                raise refusal("fault.not_one_of", "--map", value=ours, choices=names)

    def _columns(self, header: str) -> tuple[Column, ...]:
        kind, plain = self._entry.kind, folded(header[:200]).strip().lower()
        for names in (
            [plain],
            [re.sub(r"[-\s]+", "_", plain)],
            [one.name for one in kind.columns if one.name.replace("_", "") == gist(plain)],
            meanings(plain, "kinds", kind.name),
            meanings(plain, "headers"),
            _labels().get(gist(plain), []),
        ):
            if found := tuple(filter(None, map(self._column_named, dict.fromkeys(names)))):
                return found
        return ()

    def _meaning(self, header: str, maps: Mapping[str, str]) -> Meaning:
        base, inside = bracketed(header)
        unit = inside if is_unit(inside) else ""
        if (ours := maps.get(gist(header))) is not None:
            ours, stated = bracketed(ours)
            return Meaning(self._columns(ours) if ours else (), stated or unit, mapped=True)
        if columns := self._columns(header):
            return Meaning(columns)
        if not inside:
            return self._before_a_unit(folded(header[:200]).strip())
        doubtful = not unit and gist(inside) not in listed("remarks")
        return Meaning(self._columns(base), unit, doubtful=doubtful)

    def _before_a_unit(self, header: str) -> Meaning:
        """使用量kWh. The A of 使用量A is no unit of use, so that header stays unknown."""
        for cut in range(max(1, len(header) - _LONGEST_UNIT), len(header)):
            if is_unit(unit := header[cut:].strip()):
                parsers = [one.parse for one in self._columns(header[:cut])]
                if parsers and all(isinstance(one, Number) and one.takes(unit) for one in parsers):
                    return Meaning(self._columns(header[:cut]), unit)
        return Meaning()

    def _name(self, header: Sequence[str]) -> str:
        """An answer holds for the same set of headers: 数量 may mean another thing elsewhere."""
        words = ",".join(sorted(set(map(gist, header)) - {"", gist(REASON)}))
        return f"map {self._entry.kind.name} {digest(words.encode())[:16]}"

    def _maps(self, header: Sequence[str]) -> dict[str, str]:
        kept = self._entry.store.get(Setting, self._name(header))
        given = {word: self._given[word] for word in map(gist, header) if word in self._given}
        return (json.loads(kept.value) if kept else {}) | given

    def meanings(self, header: Sequence[str]) -> list[Meaning]:
        maps = self._maps(header)
        return [self._meaning(cell, maps) if cell.strip() else Meaning() for cell in header]

    def remember(self, header: Sequence[str]) -> None:
        if used := self._given.keys() & map(gist, header):
            self._entry.maps_used |= used
            value = json.dumps(self._maps(header), ensure_ascii=False, sort_keys=True)
            self._entry.change.put(Setting, [{"name": self._name(header), "value": value}])
