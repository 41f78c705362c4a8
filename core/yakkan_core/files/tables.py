"""From a file to rows of text, whatever it was saved as."""

import codecs
import csv
import os
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

from yakkan_core.actions import Progress, no_progress
from yakkan_core.messages import note
from yakkan_core.refusal import Fault, Refused

_CHUNK = 1 << 20
_ROWS_BETWEEN_REPORTS = 5000


class Table(NamedTuple):
    name: str
    # Each row with its number as a spreadsheet shows it.
    rows: Iterable[tuple[int, list[str]]]
    # For XML, which has no rows: opens its bytes. Good only until the next table is asked for.
    xml: Callable[[], BinaryIO] | None = None


def unreadable(name: str, key: str, row: int | None = None, /, **args: object) -> Refused:
    return Refused([Fault(note(key, **args), file=name, row=row)])


def _encoding_of(path: Path) -> str:
    """The whole file decides: a CP932 name may stand on its last line."""
    for encoding in ("utf-8-sig", "cp932"):
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            with path.open("rb") as file:
                while chunk := file.read(_CHUNK):
                    decoder.decode(chunk)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            continue
        return encoding
    raise unreadable(str(path), "fault.bad_encoding")


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding=_encoding_of(path))
    except OSError as error:
        raise unreadable(str(path), "fault.cannot_read", detail=error.strerror) from None


def _csv_rows(path: Path, progress: Progress) -> Iterator[tuple[int, list[str]]]:
    number = 0
    try:
        with path.open(encoding=_encoding_of(path), newline="") as file:
            size = path.stat().st_size
            for number, cells in enumerate(csv.reader(file, strict=True), 1):
                if number % _ROWS_BETWEEN_REPORTS == 0:
                    progress(os.lseek(file.fileno(), 0, os.SEEK_CUR), size)
                yield number, cells
    except OSError as error:
        raise unreadable(str(path), "fault.cannot_read", detail=error.strerror) from None
    except csv.Error as error:
        raise unreadable(str(path), "fault.bad_csv", number + 1, detail=error) from None


def _is_xml(opened: Callable[[], BinaryIO]) -> bool:
    with opened() as file:
        head = file.read(1024)
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def tables_in(path: Path, progress: Progress = no_progress) -> Iterator[Table]:
    try:
        if path.is_dir():
            for member in sorted(path.iterdir()):
                yield from tables_in(member, progress)
        elif zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                for name in sorted(archive.namelist()):
                    opened = cast("Callable[[], BinaryIO]", partial(archive.open, name))
                    if not _is_xml(opened):
                        raise unreadable(f"{path}/{name}", "fault.bad_encoding")
                    yield Table(f"{path}/{name}", (), opened)
        elif _is_xml(lambda: path.open("rb")):
            yield Table(str(path), (), lambda: path.open("rb"))
        else:
            yield Table(str(path), _csv_rows(path, progress))
    except OSError as error:
        raise unreadable(str(path), "fault.cannot_read", detail=error.strerror) from None
