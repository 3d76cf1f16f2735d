"""Running the jobs for the command line."""

import logging
import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import dagster as dg

from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.months import month_range, month_spans
from pd_pipeline.core.project import Project
from pd_pipeline.engine.failures import explain_full_disk
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.projects import open_project
from pd_pipeline.engine.release import last_publication, release, tidy
from pd_pipeline.store.history import Run
from pd_pipeline.store.store import Store

from .graph import build_definitions, feed_definitions
from .instance import COMMAND_TAG, close_dead_runs, forget_superseded_runs, open_instance
from .jobs import LOAD_JOB, MONTHLY_JOB, on_workers
from .partitions import range_tags
from .report import REPORT
from .resources import EXIT_CODE
from .sqlite_pool import pooled_sqlite
from .warehouse import WAREHOUSE

log = logging.getLogger("pd_pipeline")


def run_months(project: Project, first: date | None, last: date | None) -> list[date]:
    """Load the inbox, then run the months from `first` to `last`, by default all. Return the months asked for."""
    store = Store.open(project)
    last_publication(store)
    with open_instance(store) as instance:
        close_dead_runs(instance, store)
        _execute(instance, store, feed_definitions(project), LOAD_JOB.name)
        with store.in_use():
            plan = Plan(Inputs.valid(store, log.info))
            for notice in plan.notices():
                log.warning(notice)
            published = last_publication(store)
            wanted = plan.months_between(first, last, published)
        if not wanted:
            with store.in_use():
                release(store, Run(f"inbox-{os.urandom(8).hex()}"), log.info)
            tidy(store)
            return []
        definitions = build_definitions(project, wanted[0])
        shown = instance.get_materialized_partitions(WAREHOUSE)
        # With nothing outdated the last month still runs, from the store, to publish the files and record the run.
        due = sorted({*plan.outdated(wanted, published), *(m for m in wanted if str(m) not in shown)}) or wanted[-1:]
        selection = [*map(dg.AssetKey, plan.stages), WAREHOUSE, *([REPORT] if project.settings.report.enabled else [])]
        for span in month_spans(wanted):
            if months := [month for month in due if month in span]:
                _execute(instance, store, definitions, MONTHLY_JOB.name, month_range(months[0], months[-1]), selection)
    return wanted


def worker_job(folder: str, name: str) -> dg.JobDefinition:
    """How a worker on another machine gets the job."""
    project = open_project(Path(folder))
    return (feed_definitions(project) if name == LOAD_JOB.name else build_definitions(project)).resolve_job_def(name)


def _execute(
    instance: dg.DagsterInstance,
    store: Store,
    definitions: dg.Definitions,
    name: str,
    months: Sequence[date] = (),
    selection: Sequence[dg.AssetKey] | None = None,
) -> None:
    tags = range_tags(months[0], months[-1]) if months else {}
    tags[COMMAND_TAG] = "/".join(tags.values())
    quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    result: dg.ExecuteInProcessResult | dg.JobExecutionResult
    if on_workers():
        log.info(f"{name}: sent to the workers")
        arguments = {"folder": str(store.project.root), "name": name}
        job = dg.build_reconstructable_job(__name__, worker_job.__name__, reconstructable_kwargs=arguments)
        result = dg.execute_job(job, instance, run_config=quiet, tags=tags, asset_selection=selection)
    else:
        with pooled_sqlite():
            result = definitions.resolve_job_def(name).execute_in_process(
                run_config=quiet, instance=instance, tags=tags, asset_selection=selection, raise_on_error=False
            )
    if not result.success:
        _raise(store, result.all_events)
    forget_superseded_runs(instance, store, result.dagster_run)


def _raise(store: Store, events: Sequence[dg.DagsterEvent]) -> None:
    """Raise what the user should read of a failed run: our own fault before theirs, since that one hides more."""
    failures = [event.step_failure_data for event in events if event.is_step_failure]
    messages: dict[object, list[str]] = {1: [], 2: []}
    for failure in failures:
        known = failure.user_failure_data
        if known and EXIT_CODE in known.metadata:
            messages[known.metadata[EXIT_CODE].value].append(known.description or "")
        elif failure.error and failure.error.cls_name != "DagsterAssetCheckFailedError":
            text = failure.error.to_string()  # Such as from Dagster's own bookkeeping.
            messages[1].append(explain_full_disk(text) or text)
    for code, kind in ((1, RunError), (2, InputError)):
        if messages[code]:
            raise kind("\n".join(dict.fromkeys(messages[code])))
    if failures:
        with store.in_use():
            Inputs.valid(store, log.info)
    causes = [event.job_failure_data.error for event in events if event.is_job_failure]
    text = "".join(cause.to_string() for cause in causes if cause)
    raise RunError(explain_full_disk(text) or f"The run failed or was interrupted.\n{text}")
