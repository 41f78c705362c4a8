"""What each action asks, says it will do, and says it did."""
