"""An asset per database source, upstream of its feed."""

import dagster as dg

from pd_pipeline.core.months import add_months
from pd_pipeline.core.settings.sources import SourceSettings

from .events import FEED_VERSION
from .metadata import Metadata
from .resources import ProjectResource


def source_key(name: str) -> dg.AssetKey:
    return dg.AssetKey(["source", name])


def source_asset(name: str, source: SourceSettings) -> dg.AssetsDefinition:
    """It has no partitions, so that a backfill of many years does not query the database for each month."""

    @dg.asset(
        key=source_key(name),
        group_name="sources",
        kinds={"sql"},
        description=f"Copies the run's months, or else the month just ended, from the database in the variable "
        f"`{source.connection_env}` to `inbox/{source.feed}/`. A month that was pulled before is kept.",
    )
    def pulled_source(context: dg.AssetExecutionContext, project: ProjectResource) -> dg.MaterializeResult[None]:
        from pd_pipeline.sources.pull import pull

        with project.step(context.op_execution_context) as step:
            ended = add_months(step.store.project.settings.schedule.current_month(), -1)
            pulled = [pull(step.store, name, month) for month in step.run.months or [ended]]
        metadata: Metadata = {
            "outcome": "\n".join(one.text for one in pulled),
            "rows": sum(one.rows or 0 for one in pulled),
        }
        return dg.MaterializeResult(metadata=metadata, data_version=FEED_VERSION)

    return pulled_source
