"""The jobs, and where their steps run."""

import os
from typing import Any

import dagster as dg

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.project import BROKER_VARIABLE, Project

REDELIVERY_VARIABLE = "PD_PIPELINE_REDELIVER_SECONDS"
LOAD_JOB, MONTHLY_JOB, PULLING_JOB = "load_inbox", "monthly", "pull_and_run"
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}

# The tags of a run: its project's folder; that the command started it, and for which months; that it may publish an
# incomplete month; and that it was killed.
PROJECT_TAG = "pd-pipeline/project"
COMMAND_TAG = "pd-pipeline/command"
MONTHS_TAG = "pd-pipeline/months"
INCOMPLETE_TAG = "pd-pipeline/allow-incomplete"
KILLED_TAG = "pd-pipeline/killed"
# Dagster's UI lists a run under a job only if the run names the job's code location.
LOCATION = "pd_pipeline.assets.definitions"
LOCATION_TAGS = {".dagster/repository": f"__repository__@{LOCATION}"}
# This leaves out the checks of the tables that have no step, which the warehouse's step reports.
_STEPS = dg.AssetSelection.all().materializable()


def load_job(project: Project) -> Any:
    feeds, tags = dg.AssetSelection.groups("feeds"), {PROJECT_TAG: str(project.root)}
    return dg.define_asset_job(LOAD_JOB, feeds, description="Loads and validates the inbox.", run_tags=tags)


def monthly_job(project: Project) -> Any:
    text = "Loads the inbox, computes the months and publishes them."
    steps = _STEPS - dg.AssetSelection.groups("sources")
    return dg.define_asset_job(MONTHLY_JOB, steps, description=text, run_tags={PROJECT_TAG: str(project.root)})


def pulling_job(project: Project) -> Any:
    text = "Pulls the months from your databases, and then does what the job `monthly` does."
    return dg.define_asset_job(PULLING_JOB, _STEPS, description=text, run_tags={PROJECT_TAG: str(project.root)})


def resolved_job(definitions: dg.Definitions, name: str) -> dg.JobDefinition:
    """The job with its assets. `Definitions` has no public method that gives it."""
    repository = dg.create_repository_using_definitions_args(
        "__repository__",
        assets=definitions.assets,
        jobs=[job for job in definitions.jobs or () if job.name == name],
        resources=definitions.resources,
        executor=definitions.executor,
    )
    return repository.get_job(name)


def on_workers() -> bool:
    return bool(os.environ.get(BROKER_VARIABLE))


def celery_options() -> dict[str, object]:
    """A step is acknowledged only when done, so the broker hands that of a dead worker to another.

    Celery's manual for Redis asks for the time after which it does so in all three of these places.
    """
    timeout = {"visibility_timeout": int(os.environ.get(REDELIVERY_VARIABLE, 3600))}
    return {
        "task_acks_late": True,
        "task_reject_on_worker_lost": True,
        "worker_prefetch_multiplier": 1,
        "broker_transport_options": timeout,
        "result_backend_transport_options": timeout,
        **timeout,
    }


def executor() -> dg.ExecutorDefinition:
    """Celery workers if a broker is named. Otherwise one process, since each further one pays all imports again."""
    if not on_workers():
        return dg.in_process_executor
    try:
        from dagster_celery import celery_executor
    except ImportError:
        raise InputError(f"{BROKER_VARIABLE} is set, but pd-pipeline's extra 'celery' is not installed.") from None
    broker = {"env": BROKER_VARIABLE}
    return celery_executor.configured({"broker": broker, "backend": broker, "config_source": celery_options()})
