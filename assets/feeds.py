"""An asset per feed."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from pd_pipeline.engine import inputs
from pd_pipeline.feeds.problems import describe
from pd_pipeline.feeds.tables import Feed
from pd_pipeline.store.history import record_failure

from .checks import checked, evaluation, suite_spec
from .metadata import feed_metadata, table_schema
from .resources import ProjectResource


def feed_key(feed: str) -> dg.AssetKey:
    return dg.AssetKey(["input", feed])


def feed_asset(feed: Feed) -> dg.AssetsDefinition:
    key = feed_key(feed.name)

    @dg.asset(
        key=key,
        group_name="feeds",
        kinds={"duckdb", "greatexpectations"},
        description=f"{feed.comment} One row per {', '.join(feed.key)}, from `inbox/{feed.name}/`.",
        metadata={"dagster/column_schema": table_schema(feed)},
        check_specs=[suite_spec(key)],
        output_required=False,
    )
    def loaded_feed(context: dg.AssetExecutionContext, project: ProjectResource) -> Iterator[Any]:
        with project.step(context) as step:
            loaded = inputs.load(step.store, feed.name, step.progress)
            if loaded.blocked:
                record_failure(step.store, step.run, describe(loaded.checks))
            else:
                metadata = feed_metadata(step.store.project, loaded)
        if not loaded.blocked:
            yield dg.MaterializeResult(metadata=metadata, data_version=dg.DataVersion(loaded.fingerprint))
        yield evaluation(key, loaded.checks, loaded.blocked)
        yield checked(key)

    return loaded_feed
