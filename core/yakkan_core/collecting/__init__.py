"""Collecting the money: direct debit, transfers and agencies."""
