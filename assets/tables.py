"""An asset for each published table, with its columns, in the group of its rank.

A stage's tables are computed together, and an event for each table and month would cost more than the work itself.
So the months are shown on the stage and on its best-known table. The other tables have no step of their own: the
warehouse's step reports each once, when it publishes.
"""

import json
import os
from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from pd_pipeline.answers.views import tables_behind
from pd_pipeline.core.database import identifier, scalar
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.engine.catalogue import Entry, catalogue
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.feeds.records import Check
from pd_pipeline.store.publication import last_publication
from pd_pipeline.store.store import Store
from pd_pipeline.store.warehouse import open_warehouse

from .checks import SUITE, outcome, suite_spec
from .events import WAREHOUSE
from .metadata import table_metadata
from .resources import ProjectResource

_OBSERVED = "It is observed when its published months or its number of rows change."
NOT_RUN = "Not run: the inbox has no data for it, or the settings leave it out."


def table_key(name: str) -> dg.AssetKey:
    return dg.AssetKey(name.split("."))


def _entries() -> list[Entry]:
    """The tables that have no monthly asset."""
    monthly = {name for stage in STAGES.values() for name in (stage.name, *stage.assets)}
    return [entry for entry in catalogue() if entry.name not in monthly]


def _spec(entry: Entry, running: Sequence[str]) -> dg.AssetSpec:
    known = {one.name for one in catalogue()}
    if entry.source in STAGES:
        deps = [dg.AssetKey(entry.source), WAREHOUSE] if entry.source in running else []
        note = (
            f"Its months are those of the asset `{entry.source}`, which computes it. {_OBSERVED}" if deps else NOT_RUN
        )
    else:
        behind = tables_behind(entry.table.name) if entry.rank == "answers" else set()
        deps = [WAREHOUSE, *map(table_key, sorted(behind & known))]
        note = "The asset `warehouse` publishes it."
    return dg.AssetSpec(
        table_key(entry.name),
        deps=deps,
        group_name=entry.rank,
        kinds={"duckdb"},
        description=f"{entry.table.comment}\n\n{note}",
        metadata=table_metadata(entry.name, entry.table),
    )


def _outcomes(store: Store) -> dict[str, dict[str, Any]]:
    """For each table of a stage that has run, how the checks of the latest published month came out."""
    checks: dict[str, list[Check]] = {}
    for stage, months in last_publication(store).results.items():
        if months and (result := store.result(stage, max(months), months[max(months)])):
            for entry in (entry for entry in _entries() if entry.source == stage):
                checks[entry.name] = [check for check in result.checks if check.subject == entry.name]
    return {name: outcome(own, False) for name, own in checks.items()}


def table_assets(running: Sequence[str]) -> list[Any]:
    checked = [table_key(entry.name) for entry in _entries() if entry.source in running]

    @dg.multi_asset_check(specs=[suite_spec(key, "the latest published month") for key in checked], can_subset=True)
    def table_checks(context: dg.AssetCheckExecutionContext, project: ProjectResource) -> Iterator[Any]:
        with project.step(context.op_execution_context) as step:
            outcomes = _outcomes(step.store)
        for key in (check.asset_key for check in context.selected_asset_check_keys):
            yield dg.AssetCheckResult(asset_key=key, **outcomes.get(key.path[0]) or outcome([], False))

    return [*(_spec(entry, running) for entry in _entries()), *([table_checks] if checked else [])]


def _row_counts(store: Store, names: Sequence[str]) -> dict[str, int]:
    with open_warehouse(store.project) as db:
        return {name: scalar(db, f"select count(*) from {identifier(name)}") for name in names}


def report_tables(instance: dg.DagsterInstance, store: Store, running: Sequence[str]) -> None:
    """Report each table whose months or number of rows have changed, and each check whose outcome has.

    Dagster never deletes these events, so a re-run that changes none of this must write none.
    """
    shown = [entry for entry in _entries() if entry.source in running or entry.source not in STAGES]
    # Counting the rows of an answer would compute it.
    rows = _row_counts(store, [entry.name for entry in shown if entry.source in STAGES])
    months = last_publication(store).months
    news: dict[str, tuple[Any, object]] = {}
    for entry in shown:
        metadata = {"dagster/row_count": rows[entry.name]} if entry.name in rows else {}
        # A materialisation would hide the table's check, which cannot be tied to it from outside a step.
        kind = dg.AssetObservation if entry.source in STAGES else dg.AssetMaterialization
        news[entry.name] = kind(table_key(entry.name), metadata=metadata), (metadata, months)
    for name, result in _outcomes(store).items():
        check = dg.AssetCheckEvaluation(table_key(name), SUITE, **result)
        news[f"{name} check"] = check, (result["passed"], result["description"])
    memo, home = store.root / "dagster_tables.json", os.environ.get("DAGSTER_HOME")
    told = json.loads(memo.read_bytes()) if memo.exists() and instance.has_asset_key(table_key(shown[0].name)) else {}
    digests = {name: fingerprint(home, state) for name, (_, state) in news.items()}
    for name, (event, _) in news.items():
        if told.get(name) != digests[name]:
            instance.report_runless_asset_event(event)
    store.write(memo, json.dumps(digests))
