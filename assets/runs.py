"""Dagster's own state: where it lives, and keeping it true and small."""

import os
import time
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import dagster as dg

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.alerts import report_failure
from pd_pipeline.engine.changes import folder_signature
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.store.history import Run
from pd_pipeline.store.store import Store

from .events import observe
from .jobs import COMMAND_TAG, KILLED_TAG, PROJECT_TAG, on_workers
from .partitions import range_of

_UNFINISHED = [status for status in dg.DagsterRunStatus if status.value not in ("SUCCESS", "FAILURE", "CANCELED")]
# A run that has not taken its lock this long after it started never will. On workers only the command takes one.
_START_SECONDS, _WORKER_SECONDS = 300, 24 * 3600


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
        instance = dg.DagsterInstance.from_config(str(dagster_home(store)))
        instance.get_runs_count()
        return instance


def run_lock(run: dg.DagsterRun) -> str:
    """The name of the lock that a run's process holds for as long as it lives."""
    return f"run-{run.tags.get(COMMAND_TAG, run.run_id) if run.parent_run_id is None else run.run_id}".replace("/", "-")


def _is_private(instance: dg.DagsterInstance, store: Store) -> bool:
    return Path(instance.root_directory) == store.root


def live_runs(instance: dg.DagsterInstance, store: Store) -> list[dg.DagsterRun]:
    """This project's unfinished runs. One whose process was killed is marked as failed, or it would never end.

    The instance may be the user's own, and the runs of others there are left alone.
    """
    live, left_over = [], set(store.locks.folder.glob("run-*"))
    for record in instance.get_run_records(dg.RunsFilter(statuses=_UNFINISHED)):
        run, lock = record.dagster_run, store.locks.folder / run_lock(record.dagster_run)
        if not (lock.exists() or run.tags.get(PROJECT_TAG) == str(store.project.root) or _is_private(instance, store)):
            continue
        waited = time.time() - record.update_timestamp.timestamp()
        is_due = lock.exists() or waited > (_WORKER_SECONDS if on_workers() else _START_SECONDS)
        if run.status == dg.DagsterRunStatus.QUEUED or not is_due or store.locks.is_alive(lock.name):
            live.append(run)
        elif (again := instance.get_run_by_id(run.run_id)) and not again.is_finished:
            instance.report_run_failed(
                again, message := "The run's process is gone: it was killed, or the machine stopped."
            )
            instance.add_run_tags(run.run_id, {KILLED_TAG: folder_signature(store.project)})
            report_failure(store, Run(run.run_id, range_of(run)), message)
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
    if not _is_private(instance, store):
        return
    for run in instance.get_runs(dg.RunsFilter(job_name=latest.job_name, statuses=[dg.DagsterRunStatus.SUCCESS])):
        same_assets = (run.asset_selection or set()) <= (latest.asset_selection or set())
        same_months = set(range_of(run)) <= set(range_of(latest))
        if run.run_id != latest.run_id and COMMAND_TAG in run.tags and same_assets and same_months:
            instance.delete_run(run.run_id)
            # Dagster empties a run's own event database but leaves the file.
            for path in store.root.glob(f"history/runs/{run.run_id}.db*"):
                path.unlink(missing_ok=True)
