"""Documents on paper: invoices as PDFs, and what a letter of any kind is made of."""
