"""Copying a month from the user's own databases into the inbox."""
