"""Settings as rows of a file, so that they can follow the records into another book."""

from yakkan_core.entry import values
from yakkan_core.entry.columns import Column, Kind, Row
from yakkan_core.entry.entering import Entry
from yakkan_core.settings import SETTINGS
from yakkan_sqlite.shapes import plain
from yakkan_sqlite.tables.journal import Setting


def _take(entry: Entry, rows: list[Row]) -> None:
    for row in rows:
        name, typed = row.values.get("name"), row.values.get("value")
        if name and name not in SETTINGS:
            entry.fault(row, "name", "fault.not_one_of", value=name, choices=", ".join(SETTINGS))
        elif row.sound and name and typed:
            try:
                row.values["value"] = str(plain(SETTINGS[name].parse(typed)))
            except values.Unreadable as unreadable:
                entry.reject(row, "value", unreadable.reason)
    entry.write(Setting, rows)


SETTING_ROWS = Kind(
    "settings",
    Setting,
    (
        Column("setting", values.code, "waiting_days", required=True, stored_as="name"),
        Column("value", values.words, "5", required=True),
    ),
    _take,
)
