"""An asset per method, and per step that builds on the methods."""

from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from pd_pipeline.core.stage import Method, Stage
from pd_pipeline.engine.computing import Computer
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.result_checks import ResultsRefusedError
from pd_pipeline.engine.stages import upstream_of

from .checks import checked, evaluation, suite_spec
from .feeds import feed_key
from .jobs import on_workers
from .metadata import month_metadata, stage_description, stage_preview
from .resources import ProjectResource
from .warehouse import WAREHOUSE


def stage_asset(
    stage: Stage, present: Sequence[str], partitions: dg.MonthlyPartitionsDefinition, policy: dg.BackfillPolicy
) -> dg.AssetsDefinition:
    key = dg.AssetKey(stage.name)

    @dg.asset(
        key=key,
        group_name="methods" if isinstance(stage, Method) else "review",
        kinds={"duckdb", "python"},
        description=stage_description(stage),
        deps=[*map(feed_key, stage.feeds_read), *(name for name in upstream_of(stage) if name in present)],
        partitions_def=partitions,
        backfill_policy=policy,
        check_specs=[suite_spec(key, partitions)],
    )
    def stage_months(context: dg.AssetExecutionContext, project: ProjectResource) -> Iterator[Any]:
        with project.step(context) as step:
            computer = Computer(Plan(Inputs.valid(step.store, step.progress)), step.run.id, step.progress)
            if not on_workers() and WAREHOUSE in context.job_def.asset_layer.selected_asset_keys:
                project.head_start.begin(computer, step.run.months)
            try:
                results = {result.month: result for result in computer.ensure(stage.name, step.run.months)}
            except ResultsRefusedError as refusal:
                for month, failed in refusal.failures.items() if refusal.stage == stage.name else ():
                    yield evaluation(key, failed, blocked=True, month=month)
                raise
            for month in step.run.months:
                metadata = month_metadata(step, stage, results.get(month))
                if month == step.run.months[-1] and results:
                    metadata |= stage_preview(computer, stage, month)
                context.add_asset_metadata(metadata, partition_key=str(month))
        yield dg.MaterializeResult()
        for month in step.run.months:
            yield evaluation(key, results[month].checks if results else [], blocked=False, month=month)
        yield checked(key)

    return stage_months
