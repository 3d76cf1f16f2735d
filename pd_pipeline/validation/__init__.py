"""Testing the PDs against what then happened, and what needs a look."""
