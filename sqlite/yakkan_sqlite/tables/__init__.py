"""The book's tables. A table's name and columns are also its business names in the journal."""

from yakkan_sqlite.tables import contracts, drafts, invoices, journal, ledger, metering, pricing

__all__ = ["contracts", "drafts", "invoices", "journal", "ledger", "metering", "pricing"]
