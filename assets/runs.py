"""Dagster's own state: where it lives, and keeping it true and small."""

import os
import time
from contextlib import suppress
from importlib.resources import files
from itertools import takewhile
from pathlib import Path
from typing import Any

import dagster as dg

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.alerts import report_failure
from pd_pipeline.engine.changes import folder_signature
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.history import Run
from pd_pipeline.store.store import Store

from .events import WAREHOUSE, observe
from .failures import plain_failure, show_stack_traces
from .jobs import (
    COMMAND_TAG,
    KILLED_TAG,
    LOAD_JOB,
    LOCATION_TAGS,
    MONTHLY_JOB,
    PROJECT_TAG,
    PULLING_JOB,
    QUIET,
    on_workers,
    resolved_job,
)
from .partitions import monthly_partitions, range_of

_UNFINISHED = [status for status in dg.DagsterRunStatus if status.value not in ("SUCCESS", "FAILURE", "CANCELED")]
# A run that has not taken its lock this long after it started never will. On workers only the command takes one.
_START_SECONDS, _WORKER_SECONDS = 300, 24 * 3600
_KILLED = "The run's process is gone: it was killed, or the machine stopped."


def dagster_home(store: Store) -> Path:
    if named := os.environ.get("DAGSTER_HOME"):
        if not Path(named).expanduser().is_dir():
            raise InputError(f"DAGSTER_HOME is {named}, which is not a folder. Create it, or unset the variable.")
        return Path(named).expanduser().resolve()
    if not (store.root / "dagster.yaml").exists():
        store.write(store.root / "dagster.yaml", (files(__package__) / "dagster.yaml").read_text(encoding="utf-8"))
    return store.root


def open_instance(store: Store) -> dg.DagsterInstance:
    # Two processes that both find Dagster's databases missing would both create their tables.
    with store.locks.named("instance"):
        before, os.environ["DAGSTER_HOME"] = os.environ.get("DAGSTER_HOME", ""), str(dagster_home(store))
        try:
            instance = dg.DagsterInstance.get()
        finally:
            if before:
                os.environ["DAGSTER_HOME"] = before
            else:
                del os.environ["DAGSTER_HOME"]
        instance.get_run_records(limit=1)
        return instance


def find_runs(instance: dg.DagsterInstance, limit: int | None = None, **filters: Any) -> list[dg.DagsterRun]:
    """The newest come first."""
    return [record.dagster_run for record in instance.get_run_records(dg.RunsFilter(**filters), limit)]


def has_failed_lately(instance: dg.DagsterInstance, store: Store) -> bool:
    """Whether a run has failed since the command last succeeded."""
    runs = find_runs(instance, 50, tags={PROJECT_TAG: str(store.project.root)})
    return any(run.is_failure for run in takewhile(lambda run: not (run.is_success and COMMAND_TAG in run.tags), runs))


def run_lock(run: dg.DagsterRun) -> str:
    """The name of the lock that a run's process holds for as long as it lives."""
    return f"run-{run.tags.get(COMMAND_TAG, run.run_id) if run.parent_run_id is None else run.run_id}".replace("/", "-")


def _is_private(run: dg.DagsterRun, store: Store) -> bool:
    """Whether the run is kept in the project's own store, and not in an instance of the user's."""
    return (store.root / f"history/runs/{run.run_id}.db").exists()


def _mark_killed(instance: dg.DagsterInstance, store: Store, run: dg.DagsterRun) -> None:
    """Dagster has no public way to end the run of a process that is gone. So that run is deleted, and one that fails
    at once takes its id, tags and assets. Its months turn red, and a backfill that waits for it can end.
    """
    monthly = {dg.AssetKey(name) for stage in STAGES.values() for name in (stage.name, *stage.assets)} | {WAREHOUSE}
    keys = (run.asset_selection or {WAREHOUSE}) & monthly if range_of(run) else set()
    months = monthly_partitions(store)

    def killed():  # type: ignore[no-untyped-def]  # Dagster would take an annotation for its outputs.
        raise plain_failure(_KILLED, 1)

    name = run.job_name if run.job_name in (LOAD_JOB, PULLING_JOB) else MONTHLY_JOB
    if keys:
        step = dg.multi_asset(specs=[dg.AssetSpec(key, partitions_def=months) for key in keys])(killed)
        job = resolved_job(dg.Definitions([step], jobs=[dg.define_asset_job(name)]), name)
    else:
        job = dg.GraphDefinition(name, node_defs=[dg.op(killed)]).to_job()
    tags = {**run.tags, **LOCATION_TAGS, KILLED_TAG: folder_signature(store.project)}
    instance.delete_run(run.run_id)
    job.execute_in_process(QUIET, instance, raise_on_error=False, run_id=run.run_id, tags=tags)
    show_stack_traces()
    report_failure(store, Run(run.run_id, range_of(run)), _KILLED)


def live_runs(instance: dg.DagsterInstance, store: Store) -> list[dg.DagsterRun]:
    """This project's unfinished runs. One whose process was killed is marked as failed, or it would never end.

    The instance may be the user's own, and the runs of others there are left alone.
    """
    live, left_over = [], set(store.locks.folder.glob("run-*"))
    for record in instance.get_run_records(dg.RunsFilter(statuses=_UNFINISHED)):
        run, lock = record.dagster_run, store.locks.folder / run_lock(record.dagster_run)
        if not (lock.exists() or run.tags.get(PROJECT_TAG) == str(store.project.root) or _is_private(run, store)):
            continue
        waited = time.time() - record.update_timestamp.timestamp()
        is_due = lock.exists() or waited > (_WORKER_SECONDS if on_workers() else _START_SECONDS)
        if run.status == dg.DagsterRunStatus.QUEUED or not is_due or store.locks.is_alive(lock.name):
            live.append(run)
        else:
            with store.locks.named("instance"):
                if (again := instance.get_run_by_id(run.run_id)) and not again.is_finished:
                    _mark_killed(instance, store, again)
    for path in left_over:
        if not store.locks.is_alive(path.name):
            path.unlink(missing_ok=True)
    return live


def mark_outdated(instance: dg.DagsterInstance, store: Store) -> None:
    """Let Dagster see which months the last loads and the settings have made outdated."""
    with suppress(InputError), store.in_use():
        if (inputs := Inputs.last(store)) and not inputs.blocked:
            for stage in (plan := Plan(inputs)).stages:
                observe(instance, plan, stage)


def forget_superseded_runs(instance: dg.DagsterInstance, store: Store, latest: dg.DagsterRun) -> None:
    """Delete the command's earlier runs that this one has done again in full; `audit.runs` keeps their record.

    A run that failed is kept.
    """
    if not _is_private(latest, store):
        return
    for run in find_runs(instance, job_name=latest.job_name, statuses=[dg.DagsterRunStatus.SUCCESS]):
        same_assets = (run.asset_selection or set()) <= (latest.asset_selection or set())
        same_months = set(range_of(run)) <= set(range_of(latest))
        if run.run_id != latest.run_id and COMMAND_TAG in run.tags and same_assets and same_months:
            instance.delete_run(run.run_id)
            # Dagster empties a run's own event database but leaves the file.
            for path in store.root.glob(f"history/runs/{run.run_id}.db*"):
                path.unlink(missing_ok=True)
