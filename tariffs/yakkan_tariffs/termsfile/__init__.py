"""Terms files: their shape, and how they become plans."""
