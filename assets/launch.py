"""Running the jobs for the command line."""

import logging
import uuid
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import dagster as dg

from pd_pipeline.core.checks.suites import own_suite_files
from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.months import month_spans
from pd_pipeline.engine.failures import explain_full_disk
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.projects import open_project
from pd_pipeline.store.records import Publication
from pd_pipeline.store.store import Store

from .events import WAREHOUSE, feed_key
from .graph import build_definitions, feed_definitions
from .jobs import COMMAND_TAG, INCOMPLETE_TAG, LOAD_JOB, MONTHLY_JOB, MONTHS_TAG, on_workers
from .partitions import range_tags
from .readers import REPORT, model_key
from .resources import EXIT_CODE
from .runs import forget_superseded_runs, live_runs, open_instance

# Dagster's UI lists a run under a job only if the run names the job's code location.
_LOCATION = {".dagster/repository": "__repository__@pd_pipeline.assets.definitions"}
log = logging.getLogger("pd_pipeline")


def load_inbox(store: Store) -> None:
    """Run the job that loads the feeds. It raises what is wrong with them."""
    with open_instance(store) as instance:
        live_runs(instance, store)
        _execute(instance, store, feed_definitions(store.project), LOAD_JOB, {})


def run_months(plan: Plan, months: Sequence[date], last: Publication, allow_incomplete: bool) -> None:
    """Run the monthly job for those of the months that are outdated, or that Dagster has not seen."""
    store = plan.store
    with open_instance(store) as instance:
        live_runs(instance, store)
        definitions = build_definitions(store.project, months[0])
        shown = instance.get_materialized_partitions(WAREHOUSE)
        # With nothing outdated the last month still runs, from the store, to publish the files and record the run.
        due = sorted({*plan.outdated(months, last), *(m for m in months if str(m) not in shown)}) or months[-1:]
        selection = [
            *(feed_key(feed) for feed, load in plan.inputs.loads.items() if load.files or last.parts.get(feed)),
            *map(dg.AssetKey, plan.stages),
            WAREHOUSE,
            *(model_key(model.name) for model in plan.models),
            *([REPORT] if plan.settings.report.enabled else []),
        ]
        for span in month_spans(list(months)):
            if own := [month for month in due if month in span]:
                # Dagster writes an event for each asset and month that it expects, only to colour them if the run
                # fails. That is worth its time where a suite of the project's may refuse any single month.
                tags = range_tags(own[0] if own_suite_files(store.project) else own[-1], own[-1])
                tags |= {MONTHS_TAG: f"{own[0]} to {own[-1]}"} | ({INCOMPLETE_TAG: "true"} if allow_incomplete else {})
                _execute(instance, store, definitions, MONTHLY_JOB, tags, selection)


def worker_job(folder: str, name: str) -> dg.JobDefinition:
    """How a worker on another machine gets the job."""
    project = open_project(Path(folder))
    return (feed_definitions(project) if name == LOAD_JOB else build_definitions(project)).resolve_job_def(name)


def _execute(
    instance: dg.DagsterInstance,
    store: Store,
    definitions: dg.Definitions,
    name: str,
    tags: dict[str, str],
    selection: Sequence[dg.AssetKey] | None = None,
) -> None:
    tags = {**tags, **_LOCATION, COMMAND_TAG: uuid.uuid4().hex}
    quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    result: dg.ExecuteInProcessResult | dg.JobExecutionResult
    with store.locks.alive(f"run-{tags[COMMAND_TAG]}"):
        if on_workers():
            log.info(f"{name}: sent to the workers")
            arguments = {"folder": str(store.project.root), "name": name}
            job = dg.build_reconstructable_job(__name__, worker_job.__name__, reconstructable_kwargs=arguments)
            result = dg.execute_job(job, instance, run_config=quiet, tags=tags, asset_selection=selection)
        else:
            result = definitions.resolve_job_def(name).execute_in_process(
                run_config=quiet, instance=instance, tags=tags, asset_selection=selection, raise_on_error=False
            )
    if not result.success:
        raise _error(store, result.all_events)
    forget_superseded_runs(instance, store, result.dagster_run)


def _error(store: Store, events: Sequence[dg.DagsterEvent]) -> Exception:
    """What the user should read of a failed run: our own fault before theirs, since that one hides more."""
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
            return kind("\n".join(dict.fromkeys(messages[code])))
    with store.in_use():
        if failures and (inputs := Inputs.last(store)) and inputs.blocked:
            return InputError(inputs.problems())
    causes = [event.job_failure_data.error for event in events if event.is_job_failure]
    text = "".join(cause.to_string() for cause in causes if cause)
    return RunError(explain_full_disk(text) or f"The run failed or was interrupted.\n{text}")
