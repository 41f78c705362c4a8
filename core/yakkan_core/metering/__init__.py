"""Readings, half-hours and demand."""
