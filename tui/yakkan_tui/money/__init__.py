"""The sections for invoices, money and closing."""
