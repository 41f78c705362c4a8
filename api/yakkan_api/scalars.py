"""The scalars that answers are given in.

Arguments take dates, months and decimals as `String` instead. Core reads them as it reads a
file's cells, so a bad one is a typed error at its field, and a `$month: String!` variable is valid.
"""

import base64
import datetime
from decimal import Decimal
from typing import Any, NewType

import strawberry
from strawberry.types.scalar import ScalarDefinition

Yen = NewType("Yen", int)
Kwh = NewType("Kwh", int)
Month = NewType("Month", str)


def about(description: str, name: str | None = None, **default: Any) -> Any:
    """A field that holds its value."""
    return strawberry.field(description=description, name=name, **default)


SCALARS: dict[object, ScalarDefinition] = {
    Yen: strawberry.scalar(
        name="Yen",
        description="Whole yen, as a JSON number that may pass 32 bits.",
        serialize=int,
        parse_value=str,
    ),
    Kwh: strawberry.scalar(
        name="Kwh", description="Whole kWh, as a JSON number that may pass 32 bits.", serialize=int
    ),
    bytes: strawberry.scalar(
        name="Base64",
        description="A file's bytes, in base64.",
        serialize=lambda data: base64.b64encode(data).decode(),
        parse_value=str,
    ),
    Month: strawberry.scalar(name="Month", description="A month, as `YYYY-MM`.", serialize=str),
    datetime.date: strawberry.scalar(
        name="Date", description="A day, as `YYYY-MM-DD`.", serialize=datetime.date.isoformat
    ),
    Decimal: strawberry.scalar(
        name="Decimal",
        description='An exact number, as a string with no exponent: `"41.80"`.',
        serialize=lambda number: f"{Decimal(number):f}",
    ),
}
