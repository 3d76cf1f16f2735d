"""The assets that have a partition per month: the stages, their best-known tables, and the warehouse.

They share one graph with a step per stage. So a step can report month by month, and those after it still run.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import dagster as dg

from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.months import describe_months
from pd_pipeline.core.stage import Stage
from pd_pipeline.engine.backfill import Backfill
from pd_pipeline.engine.catalogue import rank_of
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.release import held_back, incomplete_error, release, tidy
from pd_pipeline.engine.result_checks import ResultsRefusedError
from pd_pipeline.engine.stages import STAGES, upstream_of
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.publication import last_publication

from . import events
from .checks import SUITE, outcome, suite_spec
from .events import WAREHOUSE, feed_key, fingerprint_key
from .metadata import month_metadata, stage_description, stage_preview, table_metadata, warehouse_metadata
from .resources import ProjectResource
from .tables import NOT_RUN, report_tables

_DONE = "done"
_ONLY_COMPUTED = "Green means computed and checked. Queries see a month once the asset `warehouse` has it too."
_NOT_PUBLISHED = "computed, but this run does not publish. Materialize `warehouse` for queries to see it."
_WAREHOUSE_TEXT = (
    "`warehouse.duckdb`: the validated feeds, every result and the audit trail. A partition is a month that it holds. "
    "It is built beside the old file and swapped in."
)


def stage_specs(stage: Stage, running: Sequence[str], partitions: dg.MonthlyPartitionsDefinition) -> list[dg.AssetSpec]:
    """The stage's asset, and then those of its tables. A table that has the stage's name shares its asset."""
    own = stage.table(stage.name) if stage.name in (table.name for table in stage.tables) else None
    texts = {stage.name: stage_description(stage)} | {name: stage.table(name).comment for name in stage.assets}
    specs = []
    for name, text in texts.items():
        table = own if name == stage.name else stage.table(name)
        if stage.name not in running:
            deps, text = [], f"{NOT_RUN}\n\n{text}"
        elif name == stage.name:
            upstream = [dg.AssetKey(other) for other in upstream_of(stage) if other in running]
            deps = [*map(feed_key, stage.feeds_read), *upstream, fingerprint_key(stage.name)]
        else:
            deps = [dg.AssetKey(stage.name), fingerprint_key(stage.name)]
        specs.append(
            dg.AssetSpec(
                name,
                deps=deps,
                description=f"{text}\n\n{_ONLY_COMPUTED}" if deps else text,
                metadata=table_metadata(name, table) if table else {},
                partitions_def=partitions,
                group_name=rank_of(stage, name) if table else "stages",
                kinds={"duckdb"},
            )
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
        checked = [spec.key for spec in specs if dg.AssetCheckKey(spec.key, SUITE) in context.selected_asset_check_keys]
        if selected or checked:
            with project.step(context) as step:
                plan = Plan(step.inputs())
                backfill = Backfill(plan, step.run.id, step.progress)
                waiting = held_back(plan, step.run, last_publication(step.store))
                months = [month for month in step.run.months if month not in waiting]
                try:
                    backfill.attempt(stage.name, months)
                finally:
                    if stage.name in plan.stages:
                        yield from _report(context, backfill, stage, selected, months)
                    yield from _checks(backfill, stage, checked, months)
                # The warehouse fails for these itself, once it has published the other months.
                if WAREHOUSE not in context.selected_asset_keys and (backfill.refused or waiting):
                    raise ResultsRefusedError(backfill.refused) if backfill.refused else incomplete_error(plan, waiting)
        if _DONE in context.selected_output_names:
            yield dg.Output(None, _DONE)

    definition: dg.OpDefinition = _op(stage.name, specs, *(f"{spec.key.path[0]}_{SUITE}" for spec in specs), _DONE)(
        compute
    )
    return definition


def _report(
    context: dg.OpExecutionContext,
    backfill: Backfill,
    stage: Stage,
    specs: Sequence[dg.AssetSpec],
    months: Sequence[date],
) -> Iterator[Any]:
    """A materialisation for each month that is computed."""
    instance, key = context.instance, dg.AssetKey(stage.name)
    observed = {fingerprint_key(stage.name): events.observe(instance, backfill.plan, stage.name)}
    results = backfill.passed(stage.name, months)
    is_published = WAREHOUSE in context.selected_asset_keys
    if specs and results and not is_published:
        context.log.warning(f"{stage.name} is {_NOT_PUBLISHED}")
    for spec in specs:
        tags = events.provenance(_parents(spec), observed)
        for result in results:
            metadata = month_metadata(stage, spec.key.path[0], result, backfill.run_id)
            metadata |= {} if is_published else {"warehouse": _NOT_PUBLISHED}
            if result is results[-1] and spec.key == key:
                metadata |= stage_preview(backfill, stage, result.month)
            yield events.materialisation(spec.key, result.month, result.fingerprint, tags, metadata)


def _checks(
    backfill: Backfill, stage: Stage, keys: Sequence[dg.AssetKey], months: Sequence[date]
) -> Iterator[dg.AssetCheckResult]:
    """One outcome for all the run's months. The stage's own asset stands for each of its tables."""
    passed = [check for result in backfill.passed(stage.name, months) for check in result.checks]
    refused = {month: failed for (name, month), failed in backfill.refused.items() if name == stage.name}
    about = {"months": describe_months(list(months)) or "none"}
    about |= {"months refused": describe_months(sorted(refused))} if refused else {}
    for key in keys:
        tables = [table.name for table in stage.tables] if key.path[0] == stage.name else key.path
        errors = [check for failed in refused.values() for check in failed if check.subject in tables]
        held = [check for check in passed if check.subject in tables]
        yield dg.AssetCheckResult(asset_key=key, check_name=SUITE, **outcome([*held, *errors], bool(errors), **about))


def _forget_idle_stages(instance: dg.DagsterInstance, plan: Plan) -> None:
    """The warehouse has no rows of a stage that has lost its inputs, so its months must not stay green."""
    idle = [stage for stage in STAGES.values() if stage.name not in plan.stages]
    names = {name for stage in idle for name in (stage.name, *(table.name for table in stage.tables))}
    if shown := [key for key in instance.get_asset_keys() if key.to_user_string() in names]:
        instance.wipe_assets(shown)


def _warehouse_op(spec: dg.AssetSpec) -> dg.OpDefinition:
    def publish(context: dg.OpExecutionContext, project: ProjectResource) -> Iterator[Any]:
        with project.step(context) as step:
            step.inputs()
            released = release(step.store, step.run, step.progress)
            plan, months = released.plan, released.months
            observed = {
                fingerprint_key(stage): events.observe(context.instance, plan, stage, months) for stage in plan.stages
            }
            _forget_idle_stages(context.instance, plan)
            report_tables(context.instance, step.store, list(plan.stages))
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
        check_specs=[suite_spec(spec.key, "each month of the run") for name in running for spec in by_op[name]],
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
