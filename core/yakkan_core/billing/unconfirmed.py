"""Figures that a draft may use but an invoice may not, until someone has answered for them."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial

from yakkan_core.actions import action
from yakkan_core.billing.bills import item_from
from yakkan_core.billing.checks import UnitBasis, UnitPair, unit_bases, units_in_use, units_on
from yakkan_core.billing.drafts import current_drafts, refresh_drafts
from yakkan_core.billing.figure_sheet import figure_sheet
from yakkan_core.billing.line_items import LineItems
from yakkan_core.billing.views import BillView, HeldView
from yakkan_core.book import Book
from yakkan_core.catalogue.rates import figures_of, rates_of
from yakkan_core.intake.entry import entering
from yakkan_core.messages import Note, note
from yakkan_core.parsing import values
from yakkan_core.pricing.figures import INDICES
from yakkan_core.refusal import Fault, Refused
from yakkan_sqlite.tables import pricing
from yakkan_sqlite.tables.drafts import DraftItem
from yakkan_tariffs.bill import Item
from yakkan_tariffs.figures import SUBSIDIES, Figure, Figures, shipped, shipped_span

THROUGH = "-through"
_LINE_ITEMS = """
SELECT DISTINCT json_extract(line.value, '$[0]')
FROM draft, json_each(body, '$.lines') AS line WHERE month = ? AND NOT held
"""


def second_hand(items: Iterable[Item]) -> list[Figure]:
    """The shipped second-hand figures that these prices were derived from."""
    steps = (step.args for item in items for step in item.derivation if step.key == "why.shipped")
    keys = {(step["name"], step["area"], step["month"]) for step in steps}
    return [shipped()[key] for key in sorted(keys) if shipped()[key].second_hand]


def unknown_subsidies(figures: Figures, month: str, units: Iterable[UnitPair]) -> dict[str, str]:
    """Each subsidy that these units took to be none for want of a figure, with its last month."""
    used = {SUBSIDIES[unit.voltage] for unit in units if unit.item.kind == "subsidy"}
    lasts = {series: figures.months_of(series)[-1] for series in sorted(used)}
    return {series: last for series, last in lasts.items() if last < month}


def _subsidy_questions(figures: Figures, month: str, units: Iterable[UnitPair]) -> list[Note]:
    return [
        note("held.subsidy_unknown", series=series, last=last, month=month)
        for series, last in unknown_subsidies(figures, month, units).items()
    ]


def unanswered_subsidies(book: Book, month: str) -> list[Note]:
    """What still holds the month's bills once its figures are confirmed."""
    month = values.read(values.month, month, "month")
    with current_drafts(book, month):
        return _subsidy_questions(figures_of(book.store), month, units_in_use(book, month))


def figures_to_confirm(book: Book, month: str) -> list[Figure]:
    """What the month's bills use unconfirmed, in every month of each figure's span."""
    with current_drafts(book, month):
        refs = [ref for (ref,) in book.store.sql(_LINE_ITEMS, month)]
        items = [item_from(item.body) for item in book.store.find(DraftItem, ref=refs)]
        # A unit of nil makes no line, but the bill rests on it all the same.
        items += [unit.item for unit in units_in_use(book, month)]
        known = figures_of(book.store).known
    spans = {figure for used in second_hand(items) for figure in shipped_span(used)}
    return sorted(figure for figure in spans if known[figure[:3]].source)


def _enter_typed(book: Book, month: str, typed: Mapping[str, str], replace: bool) -> list[Figure]:
    """Enter values by their names on the month's sheet. Give the shipped ones that they repeat."""
    sheet, repeated = figure_sheet(book, month), []
    for name in dict.fromkeys(name.removesuffix(THROUGH) for name in typed):
        figure, through = sheet.named(name), typed.get(name + THROUGH, "").strip()
        if not (typed.get(name, "").strip() or through):
            continue
        value = values.read(values.unit_price, typed.get(name, ""), name)
        if value == figure.value and not through:
            repeated += shipped_span(shipped()[figure.key]) if figure.state == "unconfirmed" else []
            continue
        cells = dict(zip(("series", "area", "month"), figure.key, strict=True))
        cells |= {"value": f"{value:f}", "through": through}
        try:
            with entering(book, INDICES, "enter indices", "", replace, False) as entry:
                given = [(column, cells[column.name]) for column in INDICES.columns]
                assert INDICES.take
                INDICES.take(entry, [entry.parsed(entry.origin("", {}), None, given, False)])
        except Refused as refused:
            faults = refused.faults
            places = (name + THROUGH * (fault.column == "through") for fault in faults)
            raise Refused([*map(Fault, (fault.reason for fault in faults), places)]) from None
    return repeated


@action
def confirm_figures(
    book: Book,
    month: str,
    typed: Mapping[str, str] | None = None,
    replace: bool = False,
    dry_run: bool = False,
) -> list[Figure]:
    """Enter a month's figures: those `typed`, and the shipped ones that its bills then use.

    `typed` is by the names of `figure_sheet`; a name with `THROUGH` gives that value's last month.
    A shipped figure is entered for its whole span, except in months for which the book has its own.
    """
    month = values.read(values.month, month, "month")
    refresh_drafts(book, month)
    with book.change("confirm figures", month, dry_run) as change:
        before = figures_of(book.store).known
        repeated = _enter_typed(book, month, typed, replace) if typed else []
        known = figures_of(book.store).known
        figures = {*figures_to_confirm(book, month)}
        figures |= {figure for figure in repeated if known[figure[:3]].source}
        fields = ("series", "area", "month", "value")
        change.put(
            pricing.Figure, (dict(zip(fields, row, strict=False)) for row in sorted(figures))
        )
    return sorted(figures | {figure for key, figure in known.items() if figure != before.get(key)})


class FigureHolds:
    """Finds a month's bills that rest on an unconfirmed figure or an unknown subsidy."""

    def __init__(self, book: Book, month: str) -> None:
        self._book, self._month, self._rates = book, month, rates_of(book.store)
        self._items = LineItems(book.store)
        # Thousands of bills share their items, and so their answer.
        self._units = cache(partial(units_on, self._rates))
        self._answer = cache(self._doubts)

    def may_hold(self) -> bool:
        """False if no draft of the month can be held, which is quicker to ask than `among`."""
        items = [item_from(item.body) for item in self._book.store.find(DraftItem)]
        units = units_in_use(self._book, self._month)
        return bool(_doubts(self._rates.figures, self._month, items, units, None))

    def among(self, bills: Sequence[BillView], issued: Sequence[BillView] = ()) -> list[HeldView]:
        """`issued` are the bills that these correct. What they were issued with is let be."""
        basis_of = unit_bases(self._book, self._month, [bill.contract for bill in bills])
        before: dict[str, tuple[Item, ...]] = {}
        for bill, items in zip(issued, self._items.of(issued), strict=True):
            before[bill.contract] = before.get(bill.contract, ()) + items
        held = []
        for bill, items in zip(bills, self._items.of(bills), strict=True):
            basis = basis_of[bill.contract, bill.plan]
            if doubts := self._answer(basis, items, before.get(bill.contract)):
                held.append(bill.held_for(*doubts))
        return held

    def _doubts(
        self, basis: UnitBasis, items: tuple[Item, ...], was: tuple[Item, ...] | None
    ) -> list[Note]:
        units = self._units(basis, self._month)
        return _doubts(self._rates.figures, self._month, items, units, was)


def _doubts(
    figures: Figures,
    month: str,
    items: Sequence[Item],
    units: list[UnitPair],
    was: Sequence[Item] | None,
) -> list[Note]:
    if was is not None:
        # A charge that had no line and still has none is as it was issued.
        charged = {item.charge for item in (*items, *was)}
        units = [unit for unit in units if unit.item.charge in charged]
    stated = {_stated(step) for item in was or () for step in item.derivation}
    used = second_hand([*items, *(unit.item for unit in units)])
    doubts = []
    if new := [figure for figure in used if _stated(figure.origin()) not in stated]:
        doubts.append(note("held.unconfirmed", month=month))
        doubts += [figure.origin()._replace(key="held.unconfirmed.figure") for figure in new]
    return doubts + _subsidy_questions(figures, month, units)


def _stated(step: Note) -> tuple[str, ...]:
    """A figure as a derivation gives it, whether it was shipped or entered."""
    return tuple(str(step.args.get(name)) for name in ("series", "month", "value"))
