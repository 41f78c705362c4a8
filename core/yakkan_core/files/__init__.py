"""Files that a clerk brings."""
