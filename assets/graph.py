"""Assembling the definitions for a project."""

import os
import warnings
from datetime import date

import dagster as dg

from pd_pipeline.core.project import Project
from pd_pipeline.engine.stages import STAGES, chosen_stages
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.store import Store

from .automation import inbox_sensor, month_end_schedule
from .feeds import feed_asset
from .jobs import LOAD_JOB, MONTHLY_JOB, executor
from .partitions import monthly_partitions
from .report import report
from .resources import ProjectResource
from .stages import stage_asset
from .warehouse import warehouse_asset


def feed_definitions(project: Project) -> dg.Definitions:
    """The feeds alone. They need no partitions, so they can run before the data's months are known."""
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    for category in (dg.BetaWarning, dg.PreviewWarning):
        warnings.filterwarnings("ignore", category=category)
    return dg.Definitions(
        assets=[feed_asset(feed) for feed in FEEDS.values()],
        jobs=[LOAD_JOB],
        resources={"project": ProjectResource(folder=str(project.root))},
        executor=executor(),
    )


def build_definitions(project: Project, earliest: date | None = None) -> dg.Definitions:
    """The graph leaves out the methods that `methods` does not name; its partitions reach back to `earliest`."""
    feeds = feed_definitions(project)
    settings = project.settings
    partitions = monthly_partitions(Store.open(project), earliest)
    policy = dg.BackfillPolicy.multi_run(settings.schedule.months_per_run)
    stages = chosen_stages(settings)
    monthly = dg.Definitions(
        assets=[
            *(stage_asset(STAGES[name], stages, partitions, policy) for name in stages),
            warehouse_asset(stages, partitions, policy),
            *([report] if settings.report.enabled else []),
        ],
        jobs=[MONTHLY_JOB],
        schedules=[month_end_schedule(settings.schedule)],
        sensors=[inbox_sensor(settings.schedule, partitions)],
    )
    return dg.Definitions.merge(feeds, monthly)
