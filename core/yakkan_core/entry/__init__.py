"""Entering records, the same way from a file, a form or the API."""
