"""Each PD against what then happened."""
