"""The errors that a user is meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input or settings: the command prints the message, with no traceback, and exits with 2."""


class RunError(Exception):
    """A failure that is not the input's fault but has a known cause: the command prints it and exits with 1."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that proposes the nearest known name, with a leading space, or nothing."""
    nearest = get_close_matches(name, list(known), n=1, cutoff=0.5)
    return f" Did you mean {nearest[0]!r}?" if nearest else ""
