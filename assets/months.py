"""The assets that have a partition per month: the stages, their best-known tables, and the warehouse.

They share one graph with a step per stage. So a step can report month by month, and those after it still run.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import dagster as dg

from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.stage import Method, Stage
from pd_pipeline.engine.computer import Computer
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.release import held_back, incomplete_error, release, tidy
from pd_pipeline.engine.result_checks import ResultsRefusedError
from pd_pipeline.engine.stages import STAGES, upstream_of
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.publication import last_publication

from . import events
from .events import SUITE, WAREHOUSE, feed_key, fingerprint_key
from .metadata import month_metadata, stage_description, stage_preview, table_schema, warehouse_metadata
from .resources import ProjectResource

_DONE = "done"
_WAREHOUSE_TEXT = (
    "`warehouse.duckdb`: the validated feeds, every result and the audit trail. A partition is a month that it holds. "
    "It is built beside the old file and swapped in."
)


def stage_specs(stage: Stage, running: Sequence[str], partitions: dg.MonthlyPartitionsDefinition) -> list[dg.AssetSpec]:
    """The stage's asset, and then those of its tables. A table that has the stage's name shares its asset."""
    group = "methods" if isinstance(stage, Method) else stage.package.split(".")[1]
    shared: dict[str, Any] = {"group_name": group, "kinds": {"duckdb"}}
    own = stage.table(stage.name) if stage.name in (table.name for table in stage.tables) else None
    texts = {stage.name: stage_description(stage)} | {name: stage.table(name).comment for name in stage.assets}
    specs = []
    for name, text in texts.items():
        table = own if name == stage.name else stage.table(name)
        if stage.name not in running:
            deps, text = [], f"Not run: the inbox has no data for it, or the settings leave it out.\n\n{text}"
        elif name == stage.name:
            upstream = [dg.AssetKey(other) for other in upstream_of(stage) if other in running]
            deps = [*map(feed_key, stage.feeds_read), *upstream, fingerprint_key(stage.name)]
        else:
            deps = [dg.AssetKey(stage.name), fingerprint_key(stage.name)]
        metadata = {"dagster/column_schema": table_schema(table), "dagster/table_name": name} if table else {}
        specs.append(
            dg.AssetSpec(name, deps=deps, description=text, metadata=metadata, partitions_def=partitions, **shared)
        )
    return specs


def fingerprint_spec(stage: str, partitions: dg.MonthlyPartitionsDefinition) -> dg.AssetSpec:
    return dg.AssetSpec(
        fingerprint_key(stage),
        group_name="fingerprints",
        partitions_def=partitions,
        description=f"A hash of all that a month of `{stage}` depends on: the rows known by its end, the settings and "
        "the code. When it changes, that month is unsynced. It is observed, and needs no run.",
    )


def _parents(spec: dg.AssetSpec) -> set[dg.AssetKey]:
    return {dep.asset_key for dep in spec.deps}


def _op(name: str, specs: Sequence[dg.AssetSpec], *further_outs: str) -> Any:
    """Its inputs only order the steps. An asset's output is given only if it stands for all the run's months."""
    ins = {key.to_python_identifier(): dg.In(dg.Nothing) for key in sorted(_parents(specs[0]))}
    outs = [*(spec.key.path[0] for spec in specs), *further_outs]
    return dg.op(name=name, ins=ins, out={out: dg.Out(dg.Nothing, is_required=False) for out in outs})


def _stage_op(stage: Stage, specs: Sequence[dg.AssetSpec]) -> dg.OpDefinition:
    def compute(context: dg.OpExecutionContext, project: ProjectResource) -> Iterator[Any]:
        # A stage's tables are computed together, so selecting one of its assets gives them all.
        selected = specs if any(spec.key in context.selected_asset_keys for spec in specs) else []
        is_checked = dg.AssetCheckKey(specs[0].key, SUITE) in context.selected_asset_check_keys
        if selected or is_checked:
            with project.step(context) as step:
                plan = Plan(Inputs.valid(step.store, step.progress))
                computer = Computer(plan, step.run.id, step.progress)
                waiting = held_back(plan, step.run, last_publication(step.store))
                months = [month for month in step.run.months if month not in waiting]
                try:
                    computer.attempt(stage.name, months)
                finally:
                    if stage.name in plan.stages:
                        yield from _report(context, computer, stage, selected, months, is_checked)
                # The warehouse fails for these itself, once it has published the other months.
                if WAREHOUSE not in context.selected_asset_keys and (computer.refused or waiting):
                    raise ResultsRefusedError(computer.refused) if computer.refused else incomplete_error(plan, waiting)
        if _DONE in context.selected_output_names:
            yield dg.Output(None, _DONE)

    definition: dg.OpDefinition = _op(stage.name, specs, f"{stage.name}_{SUITE}", _DONE)(compute)
    return definition


def _report(
    context: dg.OpExecutionContext,
    computer: Computer,
    stage: Stage,
    specs: Sequence[dg.AssetSpec],
    months: Sequence[date],
    is_checked: bool,
) -> Iterator[Any]:
    """A materialisation for each month that is computed, and then each month's check."""
    instance, key = context.instance, dg.AssetKey(stage.name)
    observed = {fingerprint_key(stage.name): events.observe(instance, computer.plan, stage.name)}
    results = computer.passed(stage.name, months)
    for spec in specs:
        tags = events.provenance(_parents(spec), observed)
        for result in results:
            metadata = month_metadata(stage, spec.key.path[0], result, computer.run_id)
            if result is results[-1] and spec.key == key:
                metadata |= stage_preview(computer, stage, result.month)
            yield events.materialisation(spec.key, result.month, result.fingerprint, tags, metadata)
    if is_checked:
        latest = events.latest_by_month(instance.fetch_materializations, key)
        for result in results:
            yield events.evaluation(key, result.month, result.checks, False, latest.get(str(result.month)))
        for month in months:
            if failed := computer.refused.get((stage.name, month)):
                yield events.evaluation(key, month, failed, True, latest.get(str(month)))


def _forget_idle_stages(instance: dg.DagsterInstance, plan: Plan) -> None:
    """The warehouse has no rows of a stage that has lost its inputs, so its months must not stay green."""
    idle = [stage for stage in STAGES.values() if stage.name not in plan.stages]
    keys = [dg.AssetKey(name) for stage in idle for name in (stage.name, *stage.assets)]
    entries = [record.asset_entry for record in instance.get_asset_records(keys)] if keys else []
    instance.wipe_assets([entry.asset_key for entry in entries if entry.last_materialization_record])


def _warehouse_op(spec: dg.AssetSpec) -> dg.OpDefinition:
    def publish(context: dg.OpExecutionContext, project: ProjectResource) -> Iterator[Any]:
        with project.step(context) as step:
            released = release(step.store, step.run, step.progress)
            plan, months = released.plan, released.months
            observed = {
                fingerprint_key(stage): events.observe(context.instance, plan, stage, months) for stage in plan.stages
            }
            _forget_idle_stages(context.instance, plan)
            tags, metadata = (
                events.provenance(_parents(spec), observed),
                warehouse_metadata(step.store, released.contents),
            )
            version = fingerprint([plan.fingerprint(stage, month) for stage in plan.stages for month in months])
            # The output stands for the months that Dagster expects of the run.
            expected = [] if released.failure else context.partition_keys
            for month in (month for month in months if str(month) not in expected):
                yield events.materialisation(WAREHOUSE, month, version, tags, metadata)
            if released.failure:
                raise released.failure
        tidy(step.store)
        yield dg.Output(None, "warehouse", metadata=metadata, data_version=dg.DataVersion(version), tags=tags)

    definition: dg.OpDefinition = _op("warehouse", [spec])(publish)
    return definition


def monthly_assets(
    running: Sequence[str], partitions: dg.MonthlyPartitionsDefinition, policy: dg.BackfillPolicy
) -> dg.AssetsDefinition:
    deps = [*map(feed_key, FEEDS), *map(dg.AssetKey, running), *map(fingerprint_key, running)]
    warehouse = dg.AssetSpec(
        WAREHOUSE, deps=deps, group_name="published", description=_WAREHOUSE_TEXT, kinds={"duckdb"}
    )
    by_op = {name: stage_specs(STAGES[name], running, partitions) for name in running} | {"warehouse": [warehouse]}
    ops = [*(_stage_op(STAGES[name], by_op[name]) for name in running), _warehouse_op(warehouse)]
    specs = {spec.key.path[0]: spec for own in by_op.values() for spec in own}
    outside = {key.to_python_identifier(): key for key in deps if len(key.path) > 1}
    return dg.AssetsDefinition.from_graph(
        _graph(ops, outside),
        keys_by_input_name=outside,
        keys_by_output_name={name: spec.key for name, spec in specs.items()},
        internal_asset_deps={name: _parents(spec) for name, spec in specs.items()},
        group_names_by_output_name={name: spec.group_name for name, spec in specs.items()},
        descriptions_by_output_name={name: spec.description or "" for name, spec in specs.items()},
        metadata_by_output_name={name: spec.metadata for name, spec in specs.items()},
        tags_by_output_name={name: spec.tags for name, spec in specs.items()},
        check_specs=[events.suite_spec(dg.AssetKey(name), partitions) for name in running],
        partitions_def=partitions,
        backfill_policy=policy,
        can_subset=True,
    )


def _graph(ops: Sequence[dg.OpDefinition], outside: Mapping[str, dg.AssetKey]) -> dg.GraphDefinition:
    """An input is named for the feed, fingerprint or earlier step that it waits for."""
    return dg.GraphDefinition(
        "months",
        node_defs=ops,
        dependencies={
            op.name: {name: dg.DependencyDefinition(name, _DONE) for name in op.ins if name not in outside}
            for op in ops
        },
        input_mappings=[
            dg.InputMapping(graph_input_name=name, mapped_node_name=op.name, mapped_node_input_name=name)
            for op in ops
            for name in op.ins
            if name in outside
        ],
        output_mappings=[
            dg.OutputMapping(graph_output_name=name, mapped_node_name=op.name, mapped_node_output_name=name)
            for op in ops
            for name in op.outs
            if name != _DONE
        ],
    )
