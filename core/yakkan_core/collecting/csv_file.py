"""A bank's or an agency's CSV, from its bytes."""

import csv
import io

from yakkan_core.collecting.zengin import refused_file


def rows_in(file: str, data: bytes) -> list[tuple[int, list[str]]]:
    """Each row that is not empty, with its number."""
    for encoding in ("utf-8-sig", "cp932"):
        try:
            reader = csv.reader(io.StringIO(data.decode(encoding), newline=""), strict=True)
        except UnicodeDecodeError:
            continue
        try:
            rows = [row for row in enumerate(reader, 1) if any(map(str.strip, row[1]))]
        except csv.Error as error:
            raise refused_file(file, "fault.bad_csv", reader.line_num, detail=error) from None
        if not rows:
            raise refused_file(file, "fault.empty_file")
        return rows
    raise refused_file(file, "fault.bad_encoding")
