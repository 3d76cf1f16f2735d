"""What every other part builds on: the step runner, table declarations, months, base settings and errors."""
