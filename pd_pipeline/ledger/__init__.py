"""The loan book: who owes what at each month's end. Its steps are in sql/ledger."""
