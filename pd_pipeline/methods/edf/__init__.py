"""Expected default frequency of banks."""
