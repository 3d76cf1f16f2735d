"""Payment behaviour: credit updates, scorecards and their PDs."""
