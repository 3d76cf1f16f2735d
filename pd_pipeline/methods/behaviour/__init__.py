"""PD from payment behaviour: credit updates and events, scorecards, PD grids and transitions."""
