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
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.projects import open_project
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.records import Publication
from pd_pipeline.store.store import Store

from .events import WAREHOUSE, feed_key, months_not_green
from .failures import EXIT_CODE, WITH_FLAG, WITH_TAG
from .graph import build_definitions, feed_definitions
from .jobs import (
    COMMAND_TAG,
    INCOMPLETE_TAG,
    LOAD_JOB,
    LOCATION_TAGS,
    MONTHLY_JOB,
    MONTHS_TAG,
    QUIET,
    on_workers,
    resolved_job,
)
from .partitions import monthly_partitions, range_tags
from .readers import REPORT, model_key
from .runs import forget_superseded_runs, has_failed_lately, live_runs, open_instance

log = logging.getLogger("pd_pipeline")


def load_inbox(store: Store) -> None:
    """Run the job that loads the feeds. It raises what is wrong with them."""
    with open_instance(store) as instance:
        live_runs(instance, store)
        _execute(instance, store, feed_definitions(store.project), LOAD_JOB, {})


def run_months(plan: Plan, months: Sequence[date], last: Publication, allow_incomplete: bool) -> None:
    """Run the monthly job for those of the months that are outdated, or that Dagster does not show in green."""
    store = plan.store
    with open_instance(store) as instance:
        live_runs(instance, store)
        definitions = build_definitions(store.project, months[0])
        not_green = months_not_green(instance, monthly_partitions(store), months)
        # A feed that has no file needs no step, unless it may be red for a bad file that has been removed since.
        every_feed = has_failed_lately(instance, store)
        feeds = [feed for feed, load in plan.inputs.loads.items() if every_feed or load.files or last.parts.get(feed)]
        # With nothing outdated the last month still runs, from the store, to publish the files and record the run.
        due = sorted({*plan.outdated(months, last), *not_green}) or months[-1:]
        selection = [
            *map(feed_key, feeds),
            *(dg.AssetKey(name) for stage in plan.stages for name in (stage, *STAGES[stage].assets)),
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
    return resolved_job(feed_definitions(project) if name == LOAD_JOB else build_definitions(project), name)


def _execute(
    instance: dg.DagsterInstance,
    store: Store,
    definitions: dg.Definitions,
    name: str,
    tags: dict[str, str],
    selection: Sequence[dg.AssetKey] | None = None,
) -> None:
    tags = {**tags, **LOCATION_TAGS, COMMAND_TAG: uuid.uuid4().hex}
    result: dg.ExecuteInProcessResult | dg.JobExecutionResult
    with store.locks.alive(f"run-{tags[COMMAND_TAG]}"):
        if on_workers():
            log.info(f"{name}: sent to the workers")
            arguments = {"folder": str(store.project.root), "name": name}
            job = dg.build_reconstructable_job(__name__, worker_job.__name__, reconstructable_kwargs=arguments)
            result = dg.execute_job(job, instance, run_config=QUIET, tags=tags, asset_selection=selection)
        else:
            result = resolved_job(definitions, name).execute_in_process(
                run_config=QUIET, instance=instance, tags=tags, asset_selection=selection, raise_on_error=False
            )
    if not result.success:
        raise _error(result.all_events)
    forget_superseded_runs(instance, store, result.dagster_run)


def _error(events: Sequence[dg.DagsterEvent]) -> Exception:
    """What the user should read of a failed run: our own fault before theirs, since that one hides more."""
    failures = [event.step_failure_data for event in events if event.is_step_failure]
    messages: dict[object, list[str]] = {1: [], 2: []}
    for failure in failures:
        known = failure.user_failure_data
        if known and EXIT_CODE in known.metadata:
            messages[known.metadata[EXIT_CODE].value].append((known.description or "").replace(WITH_TAG, WITH_FLAG))
        elif failure.error:
            text = failure.error.to_string()  # Such as from Dagster's own bookkeeping.
            messages[1].append(explain_full_disk(text) or text)
    for code, kind in ((1, RunError), (2, InputError)):
        if messages[code]:
            return kind("\n".join(dict.fromkeys(messages[code])))
    causes = [event.job_failure_data.error for event in events if event.is_job_failure]
    text = "".join(cause.to_string() for cause in causes if cause)
    return RunError(explain_full_disk(text) or f"The run failed or was interrupted.\n{text}")
