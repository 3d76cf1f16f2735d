"""Opening a project, whose settings have a section for each stage."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, create_model

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.settings.loading import read_file, read_text
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.methods.registry import METHODS


def _settings_model() -> type[Settings]:
    method_name: Any = Literal[*METHODS]
    fields: dict[str, Any] = {}
    for stage in STAGES.values():
        # A stage may share an earlier one's section, and then lists the keys that it reads in `other_settings`.
        if all(kind is not stage.settings for kind, _ in fields.values()):
            fields[stage.name] = stage.settings, stage.settings()
    methods = Field(default=None, description=Settings.model_fields["methods"].description)
    return create_model("ProjectSettings", __base__=Settings, methods=(list[method_name] | None, methods), **fields)


ProjectSettings = _settings_model()


def open_project(folder: Path) -> Project:
    root = folder.expanduser().resolve()
    if not any((root / name).exists() for name in ("pd.toml", "inbox", "warehouse.duckdb")):
        raise InputError(
            f"{folder} is not a project: it has no pd.toml and no inbox. Start one with: pd-pipeline init {folder}"
        )
    return Project(root, ProjectSettings)


def load_settings(path: Path) -> Settings:
    return read_file(path, ProjectSettings)


def parse_settings(text: str) -> Settings:
    return read_text(text, ProjectSettings)
