"""Things to be said, kept as a key and its values. The words are made when someone asks."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from yakkan_tariffs.money import shown


class Note(NamedTuple):
    key: str
    args: dict[str, str]

    @property
    def code(self) -> str:
        """The stable name that scripts see: `held.missing_reading` is MISSING_READING."""
        return self.key.split(".")[1].upper()


def note(key: str, /, **args: object) -> Note:
    texts = {}
    for name, value in args.items():
        # Not `isinstance`, which is slow on a Fraction's abstract bases.
        texts[name] = (
            shown(value) if type(value) is Decimal or type(value) is Fraction else str(value)
        )
    return Note(key, texts)


class Hold(Exception):
    """The bill cannot be known. Each reason names what is missing."""

    def __init__(self, *reasons: Note) -> None:
        super().__init__(*reasons)
        self.reasons = reasons
