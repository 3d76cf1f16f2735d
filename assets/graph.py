"""Assembling the definitions for a project."""

import os
import warnings
from contextlib import suppress
from datetime import date

import dagster as dg
from pydantic import BaseModel

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.project import Project
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.stages import STAGES, chosen_stages, project_models
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.store import Store

from .automation import inbox_sensor, month_end_schedule, outdated_months
from .feeds import feed_asset
from .jobs import executor, load_job, monthly_job, pulling_job
from .months import fingerprint_spec, monthly_assets, stage_specs
from .partitions import monthly_partitions
from .readers import model_asset, report
from .resources import ProjectResource
from .sources import source_asset, source_key
from .tables import table_assets


class Shape(BaseModel):
    """Which steps a project's graph has: the stages that run, and each model's comment and the tables that it reads."""

    stages: list[str]
    models: dict[str, tuple[str, list[str]]] = {}

    @classmethod
    def of(cls, store: Store) -> "Shape":
        """Until the inbox has been read without a fault, every stage that the settings allow may run."""
        shape = cls(stages=chosen_stages(store.project.settings))
        with suppress(InputError), store.in_use():  # A run will report it.
            if (inputs := Inputs.last(store)) and not inputs.blocked and Plan(inputs).stages:
                shape.stages = list(Plan(inputs).stages)
            shape.models = {one.name: (one.comment, sorted(one.reads)) for one in project_models(store.project)}
        return shape


def feed_definitions(project: Project) -> dg.Definitions:
    """The feeds and their sources. They need no partitions, so they can run before the data's months are known."""
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    for category in (dg.BetaWarning, dg.PreviewWarning):
        warnings.filterwarnings("ignore", category=category)
    sources = project.settings.sources
    return dg.Definitions(
        assets=[
            *(source_asset(name, source) for name, source in sources.items()),
            *(
                feed_asset(feed, [source_key(name) for name in sources if sources[name].feed == feed.name])
                for feed in FEEDS.values()
            ),
        ],
        jobs=[load_job(project)],
        resources={"project": ProjectResource(folder=str(project.root))},
        executor=executor(),
    )


def build_definitions(project: Project, earliest: date | None = None, shape: Shape | None = None) -> dg.Definitions:
    """The partitions reach back to `earliest`. A stage without inputs is shown, but cannot be run."""
    feeds, settings, store = feed_definitions(project), project.settings, Store.open(project)
    shape, partitions = shape or Shape.of(store), monthly_partitions(store, earliest)
    idle = [STAGES[name] for name in chosen_stages(settings) if name not in shape.stages]
    load, monthly, folder = load_job(project), monthly_job(project), ProjectResource(folder=str(project.root))
    scheduled = pulling_job(project) if settings.sources else monthly
    rest = dg.Definitions(
        assets=[
            monthly_assets(shape.stages, partitions, dg.BackfillPolicy.multi_run(settings.schedule.months_per_run)),
            *(fingerprint_spec(name, partitions) for name in shape.stages),
            *(spec for stage in idle for spec in stage_specs(stage, shape.stages, partitions)),
            *table_assets(shape.stages),
            *(model_asset(name, *about) for name, about in shape.models.items()),
            *([report] if settings.report.enabled else []),
        ],
        jobs=[load, monthly, *([scheduled] if settings.sources else [])],
        schedules=[month_end_schedule(folder, settings.schedule, scheduled)],
        sensors=[
            inbox_sensor(folder, settings.schedule, partitions, [load, monthly]),
            outdated_months(folder, settings.schedule),
        ],
    )
    return dg.Definitions.merge(
        dg.Definitions(assets=feeds.assets, resources=feeds.resources, executor=feeds.executor), rest
    )
