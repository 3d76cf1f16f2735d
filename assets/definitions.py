"""What `workspace.yaml` loads: the definitions for the project in PD_PIPELINE_PROJECT, or else for `./demo`."""

import os
import sys
from pathlib import Path

import dagster as dg

from pd_pipeline.core.project import PROJECT_VARIABLE
from pd_pipeline.engine.projects import open_project
from pd_pipeline.store.store import Store

from .graph import Shape, build_definitions

_HOW_TO_START = (
    "No project is open. Run `pd-pipeline demo` (or `make demo`) in this folder, and then start Dagster again. "
    f"For a project of your own, set {PROJECT_VARIABLE} to its folder, or run `pd-pipeline ui DIR`."
)


def _definitions() -> dg.Definitions:
    if not os.environ.get(PROJECT_VARIABLE) and not Path("demo/pd.toml").exists():
        print(_HOW_TO_START, file=sys.stderr)
        return dg.Definitions(assets=[dg.AssetSpec("start_here", description=_HOW_TO_START)])
    project = open_project(Path(os.environ.get(PROJECT_VARIABLE) or "demo"))
    # A run's process loads this module anew. It must find the steps that the code server, its parent, has planned.
    planned = os.environ.get(f"PD_PIPELINE_SHAPE_{os.getppid()}") if "--multiprocessing-fork" in sys.orig_argv else None
    shape = Shape.model_validate_json(planned) if planned else Shape.of(Store.open(project))
    os.environ[f"PD_PIPELINE_SHAPE_{os.getpid()}"] = shape.model_dump_json()
    return build_definitions(project, shape=shape)


defs = _definitions()
