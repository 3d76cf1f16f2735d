"""The entities that most need a look."""
