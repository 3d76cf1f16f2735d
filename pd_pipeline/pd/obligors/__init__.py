"""One PD for each obligor."""
