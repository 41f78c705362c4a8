"""The sections of the desk, one a subject."""
