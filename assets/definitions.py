"""What `workspace.yaml` loads: the definitions for the project in PD_PIPELINE_PROJECT."""

import os
from pathlib import Path

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.project import PROJECT_VARIABLE
from pd_pipeline.engine.projects import open_project

from .graph import build_definitions

if not os.environ.get(PROJECT_VARIABLE):
    raise InputError(f"Set {PROJECT_VARIABLE} to a project folder, such as the one that `make demo` writes.")

defs = build_definitions(open_project(Path(os.environ[PROJECT_VARIABLE])))
