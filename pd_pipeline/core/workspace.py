"""A stage's view of the world: a private database with the feeds, the settings and the months to compute."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Protocol

from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.core.settings import Settings


class History(Protocol):
    """Results of other months and stages, which are always those that the current inputs and settings give."""

    @property
    def methods(self) -> Sequence[str]:
        """The methods that run in this project."""

    def table(self, table: str, months: Iterable[date]) -> str:
        """A query for another stage's table in these months. It is empty if that stage does not run."""

    def earlier(self, table: str, month: date, back: int | None = None) -> str:
        """A query for a stage's own table in the months before this one: the last `back` of them, or all."""

    def approved(self, table: str) -> str:
        """A query for the rows that a stage's own table of models had for those that the settings pin."""

    def first_month(self, stage: str) -> date:
        """The month before which the stage has nothing to carry forward."""


@dataclass(frozen=True)
class Workspace:
    """The database holds a view `input.<feed>` per feed, which is empty if the feed has no files.

    The views hold later rows too: keeping to what was known at a month's end is the stage's job. `rows_a_month`
    is roughly the size of the book.
    """

    db: Connection
    settings: Settings
    months: Sequence[date]
    history: History
    rows_a_month: int = 0

    def has_rows(self, feed: str) -> bool:
        return bool(scalar(self.db, f"select 1 from input.{identifier(feed)} limit 1"))
