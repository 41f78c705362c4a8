"""What a clerk does. Each action is one function that every front end calls."""
