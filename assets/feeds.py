"""An asset per feed."""

from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine import inputs
from pd_pipeline.feeds.checks.problems import describe
from pd_pipeline.feeds.tables.feed import Feed

from .checks import outcome, suite_spec
from .events import FEED_VERSION, feed_key
from .metadata import feed_metadata, table_schema
from .resources import ProjectResource


def feed_asset(feed: Feed, sources: Sequence[dg.AssetKey]) -> dg.AssetsDefinition:
    @dg.asset(
        key=feed_key(feed.name),
        deps=sources,
        group_name="feeds",
        kinds={"duckdb", "greatexpectations"},
        description=f"{feed.comment} One row per {', '.join(feed.key)}, from `inbox/{feed.name}/`.",
        metadata={"dagster/column_schema": table_schema(feed)},
        check_specs=[suite_spec(feed_key(feed.name), "every file", blocking=True)],
        output_required=False,
    )
    def loaded_feed(context: dg.AssetExecutionContext, project: ProjectResource) -> Iterator[Any]:
        with project.step(context.op_execution_context) as step:
            loaded = inputs.load(step.store, feed.name, step.progress)
            if not loaded.blocked:
                yield dg.MaterializeResult(
                    metadata=feed_metadata(step.store.project, loaded), data_version=FEED_VERSION
                )
            yield dg.AssetCheckResult(**outcome(loaded.checks, loaded.blocked))
            if loaded.blocked:
                raise InputError(describe(loaded.checks))

    return loaded_feed
