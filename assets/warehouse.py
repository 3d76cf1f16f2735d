"""The asset that publishes."""

from collections.abc import Sequence
from contextlib import closing

import dagster as dg

from pd_pipeline.engine.release import release, tidy
from pd_pipeline.feeds.tables import FEEDS

from .feeds import feed_key
from .metadata import warehouse_metadata
from .resources import ProjectResource

WAREHOUSE = dg.AssetKey("warehouse")


def warehouse_asset(
    stages: Sequence[str], partitions: dg.MonthlyPartitionsDefinition, policy: dg.BackfillPolicy
) -> dg.AssetsDefinition:
    @dg.asset(
        key=WAREHOUSE,
        group_name="published",
        kinds={"duckdb"},
        description="`warehouse.duckdb`: the validated feeds, every result and the audit trail. "
        "A partition is a month that it holds. It is built beside the old file and swapped in.",
        deps=[*map(feed_key, FEEDS), *stages],
        partitions_def=partitions,
        backfill_policy=policy,
    )
    def warehouse(context: dg.AssetExecutionContext, project: ProjectResource) -> dg.MaterializeResult[None]:
        with project.step(context) as step, closing(project.head_start) as head_start:
            contents = release(step.store, step.run, step.progress, head_start.take())
        tidy(step.store)
        return dg.MaterializeResult(metadata=warehouse_metadata(step.store, contents))

    return warehouse
