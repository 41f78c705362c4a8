"""The exported tables of the accountant's journal, and of what is left to do."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

from yakkan_core.accounting.accrual import year_ends
from yakkan_core.accounting.entries import posting_months
from yakkan_core.accounting.journal import lines_by_rate
from yakkan_core.billing.drafts import rating_ahead
from yakkan_core.book import today
from yakkan_core.export.snapshot import Snapshot
from yakkan_core.export.tables import Row, Table, columns
from yakkan_core.invoicing.unissued_candidates import issued_span
from yakkan_core.open_items import Scope
from yakkan_core.overview.sources import SOURCES
from yakkan_core.settings import list_settings
from yakkan_tariffs.months import shift


def _journal(snapshot: Snapshot) -> Iterator[Row]:
    book, selection = snapshot.book, snapshot.selection
    settings = list_settings(book)
    months = set(posting_months(book.store, *selection.days))
    months.update(shift(month, ahead) for month in year_ends(book) for ahead in (0, 1))
    for month in filter(selection.holds, sorted(months)):
        for number, (line, rate) in enumerate(lines_by_rate(book, month), 1):
            yield line._asdict() | {
                "month": month,
                "line": number,
                "date": line.day,
                "debit_name": settings[f"account_{line.debit}"],
                "credit_name": settings[f"account_{line.credit}"],
                "tax_rate": rate if line.tax else 0,
            }


def _open_items(snapshot: Snapshot) -> Iterator[Row]:
    # The volatile ones, such as a backup that is due, are about a machine and not about the book.
    sources, scope = [source for source in SOURCES if not source.volatile], Scope(today())
    items = (item for source in sources for item in source.find(snapshot.book, scope))
    for place, item in enumerate(items, 1):
        yield item.as_json() | {"place": place}


def _rating_next_month(snapshot: Snapshot) -> AbstractContextManager[None]:
    """Open items need the next month's drafts, though it has no usage and no other table does."""
    span = issued_span(snapshot.book.store)
    if span is None or (month := shift(span.last, 1)) in snapshot.months:
        return nullcontext()
    return rating_ahead(snapshot.book, month)


JOURNAL = Table(
    "journal",
    ("month", "line"),
    columns("month")
    + columns("line", "integer")
    + columns("date kind debit debit_name credit credit_name")
    + columns("amount tax", "integer")
    + columns("tax_rate", "decimal")
    + columns("entries", "integer"),
    _journal,
)
OPEN_ITEMS = Table(
    "open_items",
    ("place",),
    columns("place", "integer")
    + columns("code customer contract month due")
    + columns("amount count", "integer")
    + columns("message message_ja how how_ja"),
    _open_items,
    ahead=_rating_next_month,
)
