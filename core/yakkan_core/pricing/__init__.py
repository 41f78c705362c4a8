"""Terms, prices and monthly figures."""
