"""One module for each family of charges that a terms file can name."""
