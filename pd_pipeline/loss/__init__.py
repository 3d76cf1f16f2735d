"""From PDs and the loan book to the provision and capital."""
