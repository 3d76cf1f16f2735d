"""Statistics that more than one stage uses."""
