"""Bank segments by cash flow."""
