"""What a customer who leaves will be billed."""

from collections.abc import Callable
from datetime import date

from yakkan_core.billing.bills import list_bills, list_held
from yakkan_core.billing.views import BillView, HeldView
from yakkan_core.book import Book
from yakkan_tariffs.months import DAY, month_of, shift


def final_bill(
    book: Book, contract: str, day: date, leave: Callable[[], object]
) -> BillView | HeldView | None:
    """The bill that would close on `day` if `leave` were done. The book is not changed."""
    bills: list[BillView | HeldView] = []
    with book.change("final bill", contract, dry_run=True):
        leave()
        for month in (shift(month_of(day), by) for by in (-1, 0, 1)):
            bills += list_bills(book, month, [contract])
            for waiting in (False, True):
                bills += list_held(book, month, [contract], waiting=waiting)
    return next((one for one in bills if one.last_day + DAY == day), None)
