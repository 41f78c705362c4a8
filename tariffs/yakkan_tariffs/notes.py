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
    return Note(
        key,
        {
            name: shown(value) if isinstance(value, Decimal | Fraction) else str(value)
            for name, value in args.items()
        },
    )


class Hold(Exception):
    """The bill cannot be known. Each reason names what is missing."""

    def __init__(self, *reasons: Note) -> None:
        super().__init__(*reasons)
        self.reasons = reasons
