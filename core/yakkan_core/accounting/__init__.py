"""What the accountant and the authorities are given."""
