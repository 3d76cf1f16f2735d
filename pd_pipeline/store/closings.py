"""The signed versions of months, in the project's folder `closed/`. No run changes or removes one.

closed/<month>/v<version>/  a Parquet file per table, the report, closing.json and perhaps reopening.json
"""

import json
import shutil
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import commit_folder, scratch, write_bytes, write_text
from pd_pipeline.core.database import PARQUET_OPTIONS, Connection, identifier, literal, scalar
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.store.history import now
from pd_pipeline.store.records import Closing


def all_closings(project: Project) -> list[Closing]:
    """Every version, the oldest of each month first."""
    found = []
    for path in project.closed.glob("*/v*/closing.json"):
        try:
            record = json.loads(path.read_bytes()) | {"folder": path.parent}
            if (reopening := path.with_name("reopening.json")).exists():
                record |= json.loads(reopening.read_bytes())
            found.append(Closing.model_validate(record))
        except (ValueError, TypeError):
            raise InputError(f"{path.parent} is damaged. Restore it from a backup.") from None
    return sorted(found, key=lambda closing: (closing.month, closing.version))


def closed_months(project: Project) -> dict[date, Closing]:
    """The versions in force."""
    return {closing.month: closing for closing in all_closings(project) if not closing.reopened_at}


def save_closing(project: Project, warehouse: Connection, month: date, by: str, reports: Sequence[Path]) -> None:
    """Copy the month's rows out of the warehouse, whichever release wrote it."""
    version = 1 + max((one.version for one in all_closings(project) if one.month == month), default=0)
    tables = warehouse.execute(
        "select table_name from duckdb_columns() where database_name = current_database() and schema_name = 'main' "
        "and column_name = 'month' and not internal order by 1"
    ).fetchall()
    audit = warehouse.execute("select to_json(one) from audit.months as one where month = ?", [month]).fetchall()
    with scratch(project.staging) as folder:
        rows = {}
        for (name,) in tables:
            query, path = f"from {identifier(name)} where month = date '{month}'", folder / f"{name}.parquet"
            rows[name] = scalar(warehouse, f"select count(*) {query}")
            if rows[name]:
                warehouse.execute(f"copy ({query}) to {literal(str(path))} ({PARQUET_OPTIONS})")
        for report in reports:
            shutil.copy(report, folder)
        closing = Closing(
            month=month,
            fingerprint=fingerprint(month, version, now()),
            rows=rows,
            files={name: [f"{name}.parquet"] for name, count in rows.items() if count},
            version=version,
            closed_by=by,
            closed_at=now(),
            stages=[json.loads(row) for (row,) in audit],
        )
        (folder / "closing.json").write_text(closing.model_dump_json(indent=1, exclude_none=True), encoding="utf-8")
        commit_folder(folder, project.closed / label(month) / f"v{version}")


def save_reopening(project: Project, closing: Closing, by: str, reason: str) -> None:
    record = {"reopened_by": by, "reopened_at": now(), "reason": reason}
    write_text(closing.folder / "reopening.json", json.dumps(record, default=str, indent=1), project.staging)


def signed_report(project: Project, month: date) -> Path | None:
    """If the month is closed, put its report back in `reports/` as it was signed, and return the page."""
    closing = closed_months(project).get(month)
    for path in closing.folder.glob(f"{label(month)}.*") if closing else ():
        target = project.reports / path.name
        if not target.exists() or target.read_bytes() != path.read_bytes():
            write_bytes(target, path.read_bytes(), project.reports)
    return project.reports / f"{label(month)}.html" if closing else None
