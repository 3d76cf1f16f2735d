"""A project folder: where things are, and its settings."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pd_pipeline.core.atomic import scratch
from pd_pipeline.core.database import Connection, connect
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.settings.loading import read_file

PROJECT_VARIABLE = "PD_PIPELINE_PROJECT"
BROKER_VARIABLE = "PD_PIPELINE_BROKER"


@dataclass(frozen=True)
class Project:
    root: Path
    settings_model: type[Settings]

    @cached_property
    def settings(self) -> Settings:
        return read_file(self.root / "pd.toml", self.settings_model)

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def expectations(self) -> Path:
        return self.root / "expectations"

    @property
    def models(self) -> Path:
        return self.root / "models"

    @property
    def approved(self) -> Path:
        return self.root / "approved"

    @property
    def closed(self) -> Path:
        return self.root / "closed"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def store(self) -> Path:
        return self.root / ".store"

    @property
    def staging(self) -> Path:
        """Where work in progress lives. What a killed run leaves here is swept by a later one."""
        return self.store / "tmp"

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """A private database within the project's memory limit."""
        with scratch(self.staging) as folder, closing(connect(self.settings.memory_limit, folder / "spill")) as db:
            yield db
