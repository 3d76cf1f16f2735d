"""The history of runs and restatements, the only part of the store that the inbox cannot give again."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path

from pd_pipeline import __version__
from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import code_version
from pd_pipeline.core.schema import Table
from pd_pipeline.store.audit_tables import HISTORY_TABLES, RUNS
from pd_pipeline.store.records import Row
from pd_pipeline.store.store import Store


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


@dataclass(frozen=True)
class Run:
    """`allows_incomplete` lets it publish a month that a monthly feed has not reached."""

    id: str
    months: list[date] = field(default_factory=list)
    started_at: datetime = field(default_factory=now)
    allows_incomplete: bool = False


def history_path(store: Store, table: Table) -> Path:
    return store.root / "audit" / f"{table.name}.jsonl"


def read_history(store: Store, table: Table) -> list[Row]:
    path = history_path(store, table)
    return [json.loads(line) for line in path.read_bytes().splitlines()] if path.exists() else []


def save_history(store: Store, table: Table, rows: list[Row]) -> None:
    """Call this with the publishing lock held."""
    store.write(history_path(store, table), "".join(json.dumps(row, default=str) + "\n" for row in rows))


def runs_with(store: Store, run: Run, files: Mapping[str, str] | None = None, **outcome: object) -> list[Row]:
    """The history of runs, with this one last."""
    earlier = [row for row in read_history(store, RUNS) if row["run_id"] != run.id]
    settings = None
    with suppress(InputError):  # They may be why the run failed.
        settings = store.project.settings.model_dump_json(exclude={"notify"})  # An address may hold a secret.
    before = next((row for row in read_history(store, RUNS) if row["run_id"] == run.id), {})
    listed = None if files is None else json.dumps(files)
    last_listed = next((row["files"] for row in reversed(earlier) if row.get("files")), None)
    row = {
        "run_id": run.id,
        "started_at": run.started_at,
        "finished_at": now(),
        "first_month": min(run.months, default=None),
        "last_month": max(run.months, default=None),
        "version": __version__,
        "code_version": code_version(),
        "settings": settings,
        "files": before.get("files") or (None if listed == last_listed else listed),
    }
    return [*earlier, before | row | outcome]


def restore_history(store: Store, warehouse: Connection) -> None:
    """Take the history back from the warehouse after a crash, or after the store was deleted."""
    for table in HISTORY_TABLES:
        published = warehouse.execute(f"select to_json(published) from audit.{table.name} as published").fetchall()
        rows = [json.loads(row[0]) for row in published]
        known = {row["run_id"] for row in rows}
        rows += [row for row in read_history(store, table) if row["run_id"] not in known]
        save_history(store, table, sorted(rows, key=lambda row: row.get("finished_at", "")))
