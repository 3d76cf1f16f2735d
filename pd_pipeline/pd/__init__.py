"""From the methods' results to one PD for each obligor."""
