"""What a warehouse is to hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from pd_pipeline.core.schema import Table
from pd_pipeline.feeds.records import Check, FeedLoad
from pd_pipeline.feeds.views import input_parts
from pd_pipeline.store.models import CustomModel
from pd_pipeline.store.records import Closing, MonthResult, Publication, Row, StoredMonth


@dataclass(frozen=True)
class Contents:
    """`tables` are per stage, also for those that do not run. `results` are as computed, also for closed months.

    `stale` says why a stage's month is outdated, and `incomplete` which feeds lack a month. `feeds` fills audit.feeds.
    `answers` has the query of each view in that schema.
    """

    months: list[date]
    covered: tuple[date, date] | None
    loads: Mapping[str, FeedLoad]
    feeds: Sequence[Row]
    warnings: Sequence[Check]
    tables: Mapping[str, Sequence[Table]]
    results: Sequence[MonthResult]
    stale: Mapping[tuple[str, date], str]
    incomplete: Mapping[date, str]
    closings: Sequence[Closing]
    models: Sequence[CustomModel]
    answers: Mapping[Table, str]

    @cached_property
    def closed(self) -> dict[date, Closing]:
        return {closing.month: closing for closing in self.closings if not closing.reopened_at}

    def computed(self, stage: str) -> dict[date, MonthResult]:
        return {result.month: result for result in self.results if result.stage == stage}

    def shown(self, stage: str) -> dict[date, StoredMonth]:
        """Where the rows of a stage's published tables come from."""
        return {**self.computed(stage), **self.closed}

    def publication(self, layout: str) -> Publication:
        return Publication(
            months=self.months,
            results={stage: {m: one.fingerprint for m, one in self.computed(stage).items()} for stage in self.tables},
            closed={month: closing.version for month, closing in self.closed.items()},
            parts={feed: input_parts(load) for feed, load in self.loads.items()},
            models={model.name: model.fingerprint for model in self.models},
            covered=self.covered,
            layout=layout,
        )
