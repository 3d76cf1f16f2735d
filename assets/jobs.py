"""The jobs, and where their steps run."""

import os

import dagster as dg

from pd_pipeline.core.errors import InputError

BROKER_VARIABLE = "PD_PIPELINE_BROKER"
REDELIVERY_VARIABLE = "PD_PIPELINE_REDELIVER_SECONDS"

LOAD_JOB = dg.define_asset_job(
    "load_inbox", dg.AssetSelection.groups("feeds"), description="Loads and validates the inbox."
)
MONTHLY_JOB = dg.define_asset_job("monthly", description="Loads the inbox, computes the months and publishes them.")


def on_workers() -> bool:
    return bool(os.environ.get(BROKER_VARIABLE))


def celery_options() -> dict[str, object]:
    """A step is acknowledged only when done, so the broker hands that of a dead worker to another."""
    return {
        "task_acks_late": True,
        "task_reject_on_worker_lost": True,
        "worker_prefetch_multiplier": 1,
        "broker_transport_options": {"visibility_timeout": int(os.environ.get(REDELIVERY_VARIABLE, 3600))},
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
