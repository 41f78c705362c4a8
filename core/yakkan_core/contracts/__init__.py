"""Customers, contracts, and what happens to a supply."""
