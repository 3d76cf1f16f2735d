"""Opening the published warehouse to read it."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import duckdb

from pd_pipeline.core.database import OFFLINE, Connection, literal, scalar
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.project import Project
from pd_pipeline.store.format import refuse_newer


@contextmanager
def open_warehouse(project: Project) -> Iterator[Connection]:
    """A read-only connection to the warehouse as it is now; a later run does not disturb it."""
    if not project.warehouse.exists():
        raise InputError(f"{project.warehouse} does not exist yet. Make it with: pd-pipeline run {project.root}")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pd-pipeline-")))
        db = stack.enter_context(closing(duckdb.connect(config={**OFFLINE, "temp_directory": str(folder / "spill")})))
        try:
            db.execute(f"attach {literal(str(project.warehouse))} as warehouse (read_only)")
        except (duckdb.IOException, duckdb.ResourceInUseException):
            # A client that opened the file for writing, as most do by default, locks out even readers.
            copy = shutil.copyfile(project.warehouse, folder / "warehouse.duckdb")
            db.execute(f"attach {literal(str(copy))} as warehouse (read_only)")
        db.execute("use warehouse; set enable_progress_bar = false")
        refuse_newer(scalar(db, "select max(format_version) from audit.format"), project.warehouse)
        yield db
