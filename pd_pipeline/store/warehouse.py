"""The file `warehouse.duckdb`: reading it, and putting a new one in its place while clients have it open."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import duckdb

from pd_pipeline.core.atomic import copy_permissions, flush, remove, replace
from pd_pipeline.core.database import OFFLINE, Connection, connect, literal, scalar
from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.project import Project
from pd_pipeline.store.format import refuse_newer


def stamp(path: Path) -> str:
    """Changes when a client writes to the file; a rename keeps it."""
    return f"{path.stat().st_size}-{path.stat().st_mtime_ns}" if path.exists() else "absent"


def _attach(db: Connection, path: Path, name: str) -> bool:
    """A client that opened the file for writing, as most do by default, locks out even readers."""
    try:
        db.execute(f"attach {literal(str(path))} as {name} (read_only)")
    except (duckdb.IOException, duckdb.ResourceInUseException):
        return False
    return True


@contextmanager
def open_warehouse(project: Project) -> Iterator[Connection]:
    """A read-only connection to the warehouse as it is now; a later run does not disturb it."""
    if not project.warehouse.exists():
        raise InputError(f"{project.warehouse} does not exist yet. Make it with: pd-pipeline run {project.root}")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pd-pipeline-")))
        db = stack.enter_context(closing(duckdb.connect(config={**OFFLINE, "temp_directory": str(folder / "spill")})))
        if not _attach(db, project.warehouse, "warehouse"):
            copy = shutil.copyfile(project.warehouse, folder / "warehouse.duckdb")
            if not _attach(db, copy, "warehouse"):
                raise RunError(f"{project.warehouse} is damaged. Delete it; the next run writes a new one.")
        db.execute("use warehouse; set enable_progress_bar = false")
        refuse_newer(scalar(db, "select max(format_version) from audit.format"), project.warehouse)
        yield db


def swap(project: Project, staged: Path) -> None:
    """Put a finished file in the warehouse's place.

    A client that has the old file open for writing logs its changes to `warehouse.duckdb.wal`, and DuckDB would apply
    that log to the new file. So for as long as such a client lives, the new file is kept in `.warehouse/` and the
    usual name is a link to it. DuckDB follows the link before it looks for a log.
    """
    warehouse, aside = project.warehouse, project.root / ".warehouse"
    try:
        with closing(connect()) as db:  # Its hold on the old file keeps out a client that comes just now.
            older = [
                *aside.glob("*.held"),
                *([warehouse] if warehouse.is_file() and not warehouse.is_symlink() else []),
            ]
            held = [path for number, path in enumerate(older) if not _attach(db, path, f"old_{number}")]
            if held and os.name != "nt":  # Windows itself refuses to replace a file that is open.
                target = aside / uuid.uuid4().hex / warehouse.name
                target.parent.mkdir(parents=True)
                copy_permissions(warehouse, staged)
                replace(staged, target)
                try:
                    if warehouse in held:  # This second name lets a later run see whether the client has gone.
                        held.append(target.parent.with_suffix(".held"))
                        held[-1].hardlink_to(warehouse)
                    staged.symlink_to(target.relative_to(project.root))
                except OSError as error:
                    remove(target.parent)
                    raise RunError(
                        f"A client has {warehouse} open for writing, and this drive has no links by which to keep "
                        f"the new file apart ({error.strerror}). Close the client and run again."
                    ) from error
                staged.replace(warehouse)
                flush(project.root)
                held.append(target.parent)
            else:
                if os.name == "nt":
                    db.close()  # On Windows no open file can be replaced.
                warehouse.with_name(f"{warehouse.name}.wal").unlink(missing_ok=True)
                replace(staged, warehouse)
    except PermissionError as error:
        raise RunError(
            f"{warehouse} cannot be replaced ({error.strerror}). On Windows, close the clients that hold it open."
        ) from error
    for path in set(aside.iterdir()) - set(held) if held else [aside]:
        remove(path)
