"""Which fields each kind of record shows, and how they start."""
