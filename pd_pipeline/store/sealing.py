"""Writing a closing or a reopening. Each is prepared aside, takes effect by one rename, and can be taken back."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import commit_folder, remove, replace, scratch, write_bytes
from pd_pipeline.core.database import PARQUET_OPTIONS, Connection, identifier, literal, scalar
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.store.closings import RECORD, REOPENING, UNSEALED_PAGE, reopening_text, with_seal
from pd_pipeline.store.history import now
from pd_pipeline.store.kept_inputs import kept_name, stage_inputs
from pd_pipeline.store.records import Closing
from pd_pipeline.store.seals import Hasher, seal_name, seal_of


def copy_rows(warehouse: Connection, month: date, folder: Path) -> dict[str, int]:
    """Write the month's rows, whichever release made the warehouse. Return each table's count."""
    tables = warehouse.execute(
        "select table_name from duckdb_columns() where database_name = 'warehouse' and schema_name = 'main' "
        "and column_name = 'month' and not internal order by 1"
    ).fetchall()
    rows = {}
    for (name,) in tables:
        query = f"from warehouse.main.{identifier(name)} where month = date '{month}'"
        rows[name] = scalar(warehouse, f"select count(*) {query}")
        if rows[name]:
            warehouse.execute(f"copy ({query}) to {literal(str(folder / f'{name}.parquet'))} ({PARQUET_OPTIONS})")
    return rows


def seal_folder(project: Project, closing: Closing, folder: Path, earlier: Sequence[Closing]) -> str:
    """Add the record and the seal to a staged folder that has the rows and the report. Return the seal."""
    (folder / RECORD).write_text(closing.model_dump_json(indent=1, exclude_none=True), encoding="utf-8")
    hasher, name = Hasher(project, None), f"{label(closing.month)}/v{closing.version}"
    hashes = {f"{name}/{path.name}": hasher(path) or "" for path in folder.iterdir()}
    hashes |= {kept_name(file, digest): digest for file, digest in (closing.inputs or {}).items()}
    chained = [one.folder / REOPENING for one in earlier if one.month == closing.month]
    if earlier:
        before = max(earlier, key=lambda one: one.closed_at)
        chained.append(before.folder / seal_name(before.seal or ""))
    hashes |= {path.relative_to(project.closed).as_posix(): digest for path in chained if (digest := hasher(path))}
    seal, text = seal_of(hashes)
    (folder / seal_name(seal)).write_bytes(text.encode())
    if (page := folder / UNSEALED_PAGE).exists():
        (folder / f"{label(closing.month)}.html").write_bytes(with_seal(page.read_bytes(), seal))
    return seal


@contextmanager
def closed_unless_failure(
    project: Project, closing: Closing, folder: Path, contents: Mapping[str, bytes]
) -> Iterator[None]:
    """Put the kept inputs and then the sealed folder in place. If that or the block fails, take them away again."""
    target, added = project.closed / label(closing.month) / f"v{closing.version}", []
    try:
        with scratch(project.staging) as staged:
            stage_inputs(project, closing.inputs or {}, contents, staged)
            (project.closed / "inputs").mkdir(parents=True, exist_ok=True)
            for path in sorted(staged.iterdir()):
                added.append(project.closed / "inputs" / path.name)
                replace(path, added[-1])
        commit_folder(folder, target)
        yield
    except BaseException:
        if target.exists():
            remove(target.rename(folder))  # Renamed first, so that a kill never leaves half of it.
        for path in added:
            path.unlink(missing_ok=True)
        for path in (target.parent, project.closed / "inputs", project.closed):
            with suppress(OSError):  # It holds other closings.
                path.rmdir()
        raise


@contextmanager
def reopened_unless_failure(project: Project, closing: Closing, by: str, reason: str) -> Iterator[None]:
    try:
        text = reopening_text(closing.seal or "", by, str(now()), reason)
        write_bytes(closing.folder / REOPENING, text.encode(), project.staging)
        yield
    except BaseException:
        (closing.folder / REOPENING).unlink(missing_ok=True)
        raise
