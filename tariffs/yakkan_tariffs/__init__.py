"""What a bill comes to: pure functions over terms that are data."""
