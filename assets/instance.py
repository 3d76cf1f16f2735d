"""Dagster's own state: where it lives, and keeping it true and small."""

import os
import time
from importlib.resources import files
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from pd_pipeline.core.errors import InputError
from pd_pipeline.store.store import Store

from .jobs import on_workers
from .resources import run_lock

# Marks the runs that the command started, with the months that they cover.
COMMAND_TAG = "pd-pipeline/command"
# A run that has not taken its lock this long after it started never will.
_START_SECONDS = 300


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
    with FileLock(store.lock_path("instance")):
        instance = dg.DagsterInstance.from_config(str(dagster_home(store)))
        instance.get_runs_count()
        return instance


def _is_private(instance: dg.DagsterInstance, store: Store) -> bool:
    """Whether every run of the instance is this project's and lives in one process."""
    return Path(instance.root_directory) == store.root and not on_workers()


def close_dead_runs(instance: dg.DagsterInstance, store: Store) -> None:
    """Mark as failed the runs whose process was killed, which would otherwise hold a place in the queue for ever."""
    if not _is_private(instance, store):
        return
    statuses = dg.DagsterRunStatus
    active = [statuses.NOT_STARTED, statuses.STARTING, statuses.STARTED, statuses.CANCELING]
    locks = set(store.root.glob("locks/run-*"))
    for record in instance.get_run_records(dg.RunsFilter(statuses=active)):
        lock = run_lock(store, record.dagster_run.run_id)
        locks.discard(Path(lock.lock_file))
        if Path(lock.lock_file).exists() or time.time() - record.update_timestamp.timestamp() > _START_SECONDS:
            try:
                with lock.acquire(blocking=False):
                    run = instance.get_run_by_id(record.dagster_run.run_id)
                    if run and not run.is_finished:
                        instance.report_run_failed(run, "The run's process is gone.")
            except Timeout:
                continue
    for path in locks:
        path.unlink(missing_ok=True)


def forget_superseded_runs(instance: dg.DagsterInstance, store: Store, latest: dg.DagsterRun) -> None:
    """Delete the command's earlier runs whose every month this one has run again; `audit.runs` keeps their record."""
    if not _is_private(instance, store):
        return
    first, _, last = latest.tags[COMMAND_TAG].partition("/")
    for run in instance.get_runs(dg.RunsFilter(job_name=latest.job_name)):
        if run.is_finished and run.run_id != latest.run_id and COMMAND_TAG in run.tags:
            start, _, end = run.tags[COMMAND_TAG].partition("/")
            if first <= start and end <= last:
                instance.delete_run(run.run_id)
                # Dagster empties a run's own event database but leaves the file.
                for path in store.root.glob(f"history/runs/{run.run_id}.db*"):
                    path.unlink(missing_ok=True)
