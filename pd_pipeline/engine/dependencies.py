"""What a stage depends on, all of it read from its steps. A month is computed again only if one of these changes."""

import inspect
import re
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from pd_pipeline.core.fingerprint import fingerprint, hash_of_sources, sources_of
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.settings.base import Section
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.steps import FunctionStep, SqlStep, arguments_of
from pd_pipeline.engine.stages import upstream_of

# The top-level keys that can change a result.
_SHARED_KEYS = ("statement_lag_days", "statement_max_age_months", "ratios", "master_scale", "reporting_currency")


class Dependencies(BaseModel):
    """`code` and `settings` are hashes. `upstream` are the stages whose tables it reads."""

    feeds: list[str]
    upstream: list[str]
    code: str
    settings: str


def dependencies_of(stage: Stage, settings: Settings) -> Dependencies:
    values = {path: to_jsonable_python(attrgetter(path)(settings)) for path in settings_read(stage, settings)}
    return Dependencies(
        feeds=stage.feeds_read,
        upstream=upstream_of(stage),
        code=hash_of_sources(stage_sources(stage)),
        settings=fingerprint(values),
    )


def stage_sources(stage: Stage) -> dict[str, Path]:
    """Its queries, its Python package with the data files in it, and what that imports."""
    queries = [step.path for step in stage.graph.steps if isinstance(step, SqlStep)]
    return sources_of(stage.package, queries)


def settings_read(stage: Stage, settings: Settings) -> list[str]:
    """The sections, such as "edf", and the single keys, such as "summary.edf_mode", that a stage reads."""
    return sorted({*stage.other_settings, *_settings_named(stage, settings)})


def _settings_named(stage: Stage, settings: Settings) -> Iterator[str]:
    functions = [step.function for step in stage.graph.steps if isinstance(step, FunctionStep)]
    paths = {path for name, path in stage_sources(stage).items() if not name.startswith("pd_pipeline/core/")}
    paths |= {Path(inspect.getfile(function)) for function in functions}
    code = "".join(path.read_text(encoding="utf-8") for path in paths if path.suffix == ".py")
    parameters = {name for step in stage.graph.steps for name in step.parameters}
    for key in _SHARED_KEYS:
        if key in parameters or re.search(rf"\.{key}\b(?! import)", code):
            yield key
    arguments = {kind for function in functions for kind in arguments_of(function).values()}
    in_part = {path.partition(".")[0] for path in stage.other_settings}
    for name, section in settings:
        if not isinstance(section, Section):
            continue
        is_named = type(section) is stage.settings or type(section).__name__ in code
        if name == stage.name or type(section) in arguments or (is_named and name not in in_part):
            yield name
        elif type(section) is stage.settings:
            yield from (f"{name}.{key}" for key in parameters if hasattr(section, key))
