"""Opening a project, whose settings have a section for each stage."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationInfo, create_model, field_validator

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.settings.loading import read_file, read_text
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.ledger.settings import ALSO_SET_IN, LedgerSettings
from pd_pipeline.methods.registry import METHODS


def _with_keys_of_other_sections(ledger: LedgerSettings, info: ValidationInfo) -> LedgerSettings:
    found = {
        key: getattr(info.data[name], key)
        for key, sections in ALSO_SET_IN.items()
        for name in reversed(sections)
        if key not in ledger.model_fields_set and name in info.data and key in info.data[name].model_fields_set
    }
    return ledger.model_copy(update=found)


def _settings_model() -> type[Settings]:
    method_name: Any = Literal[*METHODS]
    fields: dict[str, Any] = {}
    for stage in STAGES.values():
        # A stage may share an earlier one's section, and then lists the keys that it reads in `other_settings`.
        if all(kind is not stage.settings for kind, _ in fields.values()):
            fields[stage.name] = stage.settings, stage.settings()
    # The ledger's section is validated last, since it takes keys from others.
    del fields["ledger"]
    fields["ledger"] = LedgerSettings, Field(default=LedgerSettings(), validate_default=True)
    validators: dict[str, Any] = {"other_sections": field_validator("ledger")(_with_keys_of_other_sections)}
    methods = Field(default=None, description=Settings.model_fields["methods"].description)
    return create_model(
        "ProjectSettings",
        __base__=Settings,
        __validators__=validators,
        methods=(list[method_name] | None, methods),
        **fields,
    )


ProjectSettings = _settings_model()


def open_project(folder: Path) -> Project:
    root = folder.expanduser().resolve()
    if not any((root / name).exists() for name in ("pd.toml", "inbox", "warehouse.duckdb", "closed")):
        raise InputError(
            f"{folder} is not a project: it has no pd.toml and no inbox. Start one with: pd-pipeline init {folder}"
        )
    return Project(root, ProjectSettings)


def load_settings(path: Path) -> Settings:
    return read_file(path, ProjectSettings)


def parse_settings(text: str) -> Settings:
    return read_text(text, ProjectSettings)
