"""Pinned models, kept in the project's folder `approved/` so that no correction or upgrade can change them."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from pd_pipeline.core.atomic import replace, scratch
from pd_pipeline.core.database import declared_columns, empty_rows, identifier, literal, parquet_scan, scalar
from pd_pipeline.core.project import Project
from pd_pipeline.core.schema import Table
from pd_pipeline.store.warehouse import open_warehouse


def approved_rows(project: Project, table: Table, section: BaseModel) -> str:
    """A query for the pinned models' rows of a table. The first time, they are copied out of the warehouse."""
    queries = [empty_rows(table)]
    for model_id in _pinned(section):
        path = project.approved / f"{table.name}.{model_id}.parquet"
        if not path.exists() and project.warehouse.exists():
            _keep(project, table, model_id, path)
        if path.exists():
            queries.append(f"from {parquet_scan([path])}")
    return f"select {declared_columns(table)} from ({' union all by name '.join(queries)})"


def _pinned(section: BaseModel) -> Iterator[str]:
    for key, value in section:
        if isinstance(value, BaseModel):
            yield from _pinned(value)
        elif key == "pinned_model" and value:
            yield value


def _keep(project: Project, table: Table, model_id: str, path: Path) -> None:
    rows = f"from {identifier(table.name)} where model_id = {literal(model_id)} qualify month = min(month) over ()"
    with open_warehouse(project) as db, scratch(project.staging) as folder:
        if scalar(db, f"select count(*) from ({rows})"):
            db.execute(f"copy ({rows}) to {literal(str(folder / path.name))} (format parquet)")
            path.parent.mkdir(exist_ok=True)
            replace(folder / path.name, path)
