"""What everyone owes, and the money that moved."""
