"""The monthly partitions."""

from datetime import date

import dagster as dg

from pd_pipeline.core.months import add_months, label, month_range, parse_month
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.store import Store

from .jobs import MONTHS_TAG

# Where the partitions start if Dagster loads a project before any of its files was read.
_EARLY_START = date(1990, 1, 1)
# The tags by which Dagster's own backfills tell one run to cover several months.
_RANGE = ("dagster/asset_partition_range_start", "dagster/asset_partition_range_end")


def monthly_partitions(store: Store, earliest: date | None = None) -> dg.MonthlyPartitionsDefinition:
    """A partition per month that has ended, keyed by its first day, from the January before the data starts.

    The start is remembered and only ever moves back, so that a partition that the UI has offered stays valid.
    """
    schedule = store.project.settings.schedule
    inputs = Inputs.last(store)
    marker = store.root / "first_partition"
    remembered = parse_month(marker.read_text(encoding="utf-8")) if marker.exists() else None
    loads = inputs.loads.values() if inputs else ()
    starts = [day for day in (earliest, remembered, *(x.first_date for x in loads if FEEDS[x.feed].sets_months)) if day]
    start = min(*starts, add_months(schedule.current_month(), -1)).replace(month=1, day=1) if starts else _EARLY_START
    if start != remembered:
        store.write(marker, label(start))
    return dg.MonthlyPartitionsDefinition(start_date=str(start), timezone=schedule.timezone)


def range_tags(first: date, last: date) -> dict[str, str]:
    return {_RANGE[0]: str(first), _RANGE[1]: str(last)}


def range_of(run: dg.DagsterRun) -> list[date]:
    """The months of a run; none if it has no partitions."""
    first, last = (run.tags.get(end, run.tags.get("dagster/partition")) for end in _RANGE)
    if MONTHS_TAG in run.tags:
        first, last = run.tags[MONTHS_TAG].split(" to ")
    return month_range(date.fromisoformat(first), date.fromisoformat(last)) if first and last else []
