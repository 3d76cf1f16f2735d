"""What is kept as JSON beside the Parquet files."""

from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from pd_pipeline.core.database import declared_columns, empty_rows, parquet_scan
from pd_pipeline.core.schema import Table
from pd_pipeline.feeds.records import Check
from pd_pipeline.store.packing import unpacked

Row = dict[str, Any]


class StoredMonth(BaseModel):
    """Tables of one month, as `files` in a `folder` that never changes. The `fingerprint` stands for their rows.

    Format 1 could store a table in two parts, the second of which is in `key_files`.
    """

    month: date
    fingerprint: str
    rows: dict[str, int]
    files: dict[str, list[str]]
    key_files: dict[str, str] = {}
    folder: Path = Field(default=Path(), exclude=True)


class MonthResult(StoredMonth):
    """One stage's month. `basis` holds a hash of each thing that it depends on, and `fingerprint` is their hash."""

    stage: str
    basis: dict[str, str]
    run_id: str
    computed_at: datetime
    checks: list[Check]


class Closing(StoredMonth):
    """One signed version of a month. `rows` names every table that the warehouse had, and `stages` is its audit.

    `inputs` gives the hash of each kept file by its path in the project; it is None if an earlier release closed the
    month and kept none. `changed_inputs` were no longer as the run had read them. `release` and `code_version` are
    those that computed the month. The `seal` covers this record, and so is not stored in it.
    """

    version: int
    closed_by: str
    closed_at: datetime
    stages: list[Row]
    release: str | None = None
    code_version: str | None = None
    inputs: dict[str, str] | None = None
    changed_inputs: list[str] = []
    findings: list[Row] = []
    accepted_because: str | None = None
    seal: str | None = Field(default=None, exclude=True)
    reopened_by: str | None = None
    reopened_at: datetime | None = None
    reason: str | None = None

    def fingerprint_of(self, stage: str) -> str | None:
        return next((row["fingerprint"] for row in self.stages if row["stage"] == stage), None)


class Publication(BaseModel):
    """What the warehouse holds.

    `results` gives the fingerprint per stage and month, and `parts` a token per feed and inbox file. In the `closed`
    months, the tables hold that signed version instead. `covered` is the first and last month for which the data was
    there at the time. `stamp` tells whether the file is still as it was published.
    """

    months: list[date] = []
    results: dict[str, dict[date, str]] = {}
    closed: dict[date, int] = {}
    parts: dict[str, dict[str, str]] = {}
    models: dict[str, str] = {}
    covered: tuple[date, date] | None = None
    layout: str = ""
    stamp: str = ""


def stored_rows(table: Table, months: Iterable[StoredMonth], this_release: bool = False) -> str:
    """A query for a table's rows in these months. Columns that an earlier release did not write are NULL."""
    by_keys: dict[str | None, list[Path]] = {}
    for month in months:
        for name in month.files.get(table.name, []):
            by_keys.setdefault(month.key_files.get(table.name), []).append(month.folder / name)
    queries = [
        f"select * from {parquet_scan(paths, union_by_name=not this_release)} as facts"
        + (f" join {parquet_scan([paths[0].with_name(keys)])} as keys using (key_no)" if keys else "")
        for keys, paths in by_keys.items()
    ]
    if not queries or not this_release:
        queries.insert(0, empty_rows(table))
    return unpacked(table, f"select {declared_columns(table)} from ({' union all by name '.join(queries)})")
