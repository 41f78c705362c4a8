"""Write schema.graphql afresh. A change that would break a client is refused."""

import sys
from pathlib import Path

from graphql import build_schema, find_breaking_changes

from yakkan_api.schema import schema_text

FILE = Path(__file__).parents[1] / "schema.graphql"


def breaking_changes(before: str, after: str) -> list[str]:
    found = find_breaking_changes(build_schema(before), build_schema(after))
    return [change.description for change in found]


def main() -> None:
    text = schema_text()
    if FILE.exists() and (broken := breaking_changes(FILE.read_text(encoding="utf-8"), text)):
        sys.exit("\n".join([*broken, "Keep these, and mark them as deprecated."]))
    FILE.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
