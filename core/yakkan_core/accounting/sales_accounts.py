"""Sharing a document's sales among the accounts that a retailer has named for them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from yakkan_core.accounting.entries import LedgerEntry, Leg
from yakkan_core.accounting.sold import supply_class
from yakkan_core.book import Book
from yakkan_core.catalogue.rates import catalogue_of
from yakkan_core.documents.frozen import Document, FrozenBill, Site, documents_by_id
from yakkan_core.intake.entry import batches
from yakkan_sqlite.tables.ledger import Charge
from yakkan_sqlite.unposted import ENTRY_TABLES
from yakkan_tariffs.catalogue import Catalogue
from yakkan_tariffs.money import rounded, tax_within


def _signed(site: Site) -> list[tuple[int, FrozenBill]]:
    return [*((1, bill) for bill in site.bills), *((-1, bill) for bill in site.was)]


def _sold(catalogue: Catalogue, sites: Iterable[Site], named: set[str]) -> Counter[str]:
    """The yen that these sites add to each named account. What is waived is no sale."""
    sold = Counter[str]()
    for site in sites:
        account = "sales"
        for sign, frozen in _signed(site):
            plan = catalogue.nearest(frozen.bill.plan, frozen.bill.first_day)
            kind = supply_class(plan, frozen.voltage)
            account = "sales" if plan and plan.on_site else f"sales_{kind}"
            apart = frozen.bill.surcharge if "surcharge" in named and not site.waived else 0
            sold["surcharge"] += sign * apart
            sold[account] += sign * (frozen.bill.total - apart)
        sold[account] -= site.waived
    return Counter({account: yen for account, yen in sold.items() if account in named})


def _subsidy(document: Document) -> int:
    taken_off = (
        -sign * line.amount
        for site in document.sites
        for sign, frozen in _signed(site)
        for line in frozen.bill.lines
        if line.item.kind == "subsidy"
    )
    return int(rounded(sum(taken_off, Decimal())))


def _charged_sites(book: Book, documents: Sequence[Document]) -> dict[str, list[Site]]:
    """The sites whose yen each document charges. A carried correction's are the next invoice's."""
    refs = [extra.ref for document in documents for extra in document.extras]
    charges = {charge.id: charge for charge in book.store.find(Charge, id=refs) if charge.carries}
    carried = documents_by_id(book, [charge.carries or "" for charge in charges.values()])
    sites = {}
    for document in documents:
        brought = {charges[extra.ref].carries for extra in document.extras if extra.ref in charges}
        own = [] if document.invoice.settlement == "carry" else document.sites
        earlier = (site for id in brought if id in carried for site in carried[id or ""].sites)
        sites[document.invoice.id] = [*own, *earlier]
    return sites


def with_shares(
    book: Book, entries: Iterable[LedgerEntry], named: set[str]
) -> Iterator[tuple[LedgerEntry, dict[str, int]]]:
    """Yield each entry, with the subsidy's claim, and its sales by named account."""
    catalogue = catalogue_of(book.store)
    for batch in batches(entries, 500):
        ids = {
            entry.id: entry.id.removeprefix(ENTRY_TABLES["void"])
            for entry in batch
            if named and entry.kind in ("invoice", "correction", "void")
        }
        documents = documents_by_id(book, list(ids.values())) if ids else {}
        sites = _charged_sites(book, list(documents.values())) if ids else {}
        for entry in batch:
            document = documents.get(ids.get(entry.id, ""))
            if document is None:
                yield entry, {}
                continue
            sign = -1 if entry.kind == "void" else 1
            claim = sign * _subsidy(document) if "subsidy" in named else 0
            legs = [*entry.legs, *([Leg("subsidy", "subsidy_income", claim)] if claim else [])]
            sold = _sold(catalogue, sites[document.invoice.id], named)
            yield entry._replace(legs=legs), {account: sign * yen for account, yen in sold.items()}


def shared_out(leg: Leg, shares: dict[str, int], rate: Decimal) -> list[Leg]:
    """Split a leg of sales. The rest stays in `sales`, and the largest part takes the odd tax."""
    parts = {**shares, "sales": leg.amount - sum(shares.values())}
    taxes = {account: tax_within(yen, rate) for account, yen in parts.items()}
    taxes[max(parts, key=lambda account: abs(parts[account]))] += leg.tax - sum(taxes.values())
    return [Leg(leg.debit, account, yen, taxes[account]) for account, yen in parts.items() if yen]
