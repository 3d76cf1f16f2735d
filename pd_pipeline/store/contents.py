"""What a warehouse is to hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from pd_pipeline.core.schema import Table
from pd_pipeline.feeds.records import Check, FeedLoad
from pd_pipeline.store.records import MonthResult


@dataclass(frozen=True)
class Contents:
    """`tables` are per stage, also for those that do not run; `stale` says why a stage's month is outdated."""

    months: list[date]
    covered: tuple[date, date] | None
    loads: Mapping[str, FeedLoad]
    warnings: Sequence[Check]
    tables: Mapping[str, Sequence[Table]]
    results: Sequence[MonthResult]
    stale: Mapping[tuple[str, date], str]
