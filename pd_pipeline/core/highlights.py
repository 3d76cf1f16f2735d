"""What a stage says of its month in the report: key figures, and what needs attention."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.month_view import MonthView

MOST_NAMED = 5


class Finding(NamedTuple):
    """One whole sentence for the report's list of what needs attention."""

    light: Literal["red", "amber"]
    text: str


class KeyFigures(NamedTuple):
    """A query under `sql/` that gives one row for `$month`, and the words for its columns."""

    query: str
    lines: Sequence[Line]

    def values(self, view: MonthView) -> dict[str, Any]:
        return {line.words: value for line, value in self._known(view)}

    def shown(self, view: MonthView) -> dict[str, str]:
        return {line.words: line.shown(value) for line, value in self._known(view)}

    def _known(self, view: MonthView) -> list[tuple[Line, Any]]:
        (row,) = view.step(self.query)
        return [(line, row[line.column]) for line in self.lines if row[line.column] is not None]


def some(names: Sequence[str], total: int | None = None) -> str:
    """The first few names: "A, B, C, D, E and 7 more"."""
    further = (total or len(names)) - len(names[:MOST_NAMED])
    return ", ".join(names[:MOST_NAMED]) + (f" and {further:,} more" if further else "")
