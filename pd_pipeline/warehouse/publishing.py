"""Building `warehouse.duckdb` beside the old one and swapping it in."""

import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pd_pipeline.atomic import flush, scratch
from pd_pipeline.database import Connection, literal
from pd_pipeline.errors import RunError
from pd_pipeline.feeds.views import input_parts
from pd_pipeline.fingerprint import code_version, fingerprint
from pd_pipeline.warehouse.audit import write_audit
from pd_pipeline.warehouse.audit_tables import HISTORY_TABLES, RESTATEMENTS, RUNS
from pd_pipeline.warehouse.building import Builder, input_tables
from pd_pipeline.warehouse.contents import Contents
from pd_pipeline.warehouse.history import Row, Run, read_history, runs_with, save_history
from pd_pipeline.warehouse.records import Publication
from pd_pipeline.warehouse.restatements import restatements
from pd_pipeline.warehouse.store import Store

# DuckDB 2 writes files that 1.x clients cannot open, unless it is told otherwise.
_STORAGE_VERSION = "v1.0.0"


def stamp(path: Path) -> str:
    """Changes when a client writes to the file; a rename keeps it."""
    return f"{path.stat().st_size}-{path.stat().st_mtime_ns}" if path.exists() else "absent"


def publish(db: Connection, store: Store, contents: Contents, last: Publication, run: Run) -> None:
    """Replace the warehouse. `db` has the input views, and the caller holds the publishing lock."""
    project = store.project
    new = Publication(
        months=contents.months,
        results={
            stage: {result.month: result.fingerprint for result in contents.results if result.stage == stage}
            for stage in contents.tables
        },
        parts={feed: input_parts(load) for feed, load in contents.loads.items()},
        covered=contents.covered,
        layout=fingerprint(code_version(), input_tables(db)),
    )
    with scratch(project.staging) as folder:
        staged = folder / "warehouse.duckdb"
        with ThreadPoolExecutor(1) as copier:
            copied = copier.submit(_copy_if_useful, project.warehouse, staged, last, new)
            changes = [{"run_id": run.id, **row} for row in _restatements(db, store, contents, last)]
        base = last if copied.result() else None
        db.execute("set fsync_mode = 'none'")  # Not after every statement: the file counts only once it is flushed.
        db.execute("set write_buffer_row_group_count = 1")  # Rows are compressed while the processor still has them.
        db.execute(f"attach {literal(str(staged))} as target (storage_version {literal(_STORAGE_VERSION)})")
        builder = Builder(db)
        _write_inputs(builder, new, base)
        _write_results(builder, store, contents, new, base)
        history = {
            RUNS.name: runs_with(
                store,
                run,
                {file.file: file.sha256 for load in contents.loads.values() for file in load.files},
                status="published",
                months_computed=len({result.month for result in contents.results if result.run_id == run.id}),
            ),
            RESTATEMENTS.name: read_history(store, RESTATEMENTS) + changes,
        }
        write_audit(builder, store, contents, history)
        db.execute("checkpoint target; detach target")
        flush(staged)
        # The records go first. If the swap then fails, the stamp fits no file, and the next run builds afresh.
        for table in HISTORY_TABLES:
            save_history(store, table, history[table.name])
        store.save_publication(new.model_copy(update={"stamp": stamp(staged)}))
        _swap(staged, project.warehouse)


def _copy_if_useful(warehouse: Path, staged: Path, last: Publication, new: Publication) -> bool:
    """Start from the published file if nobody has touched it and most of its months still stand."""
    before = {(stage, *item) for stage, months in last.results.items() for item in months.items()}
    after = {(stage, *item) for stage, months in new.results.items() for item in months.items()}
    if last.layout != new.layout or last.stamp != stamp(warehouse) or 2 * len(before & after) < len(before):
        return False
    shutil.copyfile(warehouse, staged)
    if last.stamp != stamp(warehouse):
        staged.unlink()
        return False
    flush(staged)
    return True


def _write_inputs(builder: Builder, new: Publication, base: Publication | None) -> None:
    for table in input_tables(builder.db):
        before, after = base.parts[table.name] if base else {}, new.parts[table.name]
        # Deleted rows leave gaps in the file, so a feed of which no file stands is made anew.
        if not base or (before and not before.items() & after.items()):
            builder.create("input", table)
            before = {}
        builder.fill_input(table.name, before, after)


def _write_results(
    builder: Builder, store: Store, contents: Contents, new: Publication, base: Publication | None
) -> None:
    for stage, tables in contents.tables.items():
        before = base.results[stage] if base else {}
        outdated = [month for month in before if before[month] != new.results[stage].get(month)]
        added = [r for r in contents.results if r.stage == stage and r.fingerprint != before.get(r.month)]
        this_release = all(result.basis["code"] == code_version() for result in added)
        for table in tables:
            if not base:
                builder.create("main", table)
            row_count = sum(result.rows.get(table.name, 0) for result in added)
            builder.fill_results(table, outdated, store.rows(table, added, this_release), row_count)


def _restatements(db: Connection, store: Store, contents: Contents, last: Publication) -> Iterator[Row]:
    current = {(result.stage, result.month): result for result in contents.results}
    for stage, tables in contents.tables.items():
        pairs = []
        for month, published in last.results.get(stage, {}).items():
            new = current.get((stage, month))
            if (new is None or new.fingerprint != published) and (old := store.result(stage, month, published)):
                pairs.append((old, new))
        for table in tables if pairs else ():
            yield from restatements(db, store, table, pairs)


def _swap(staged: Path, warehouse: Path) -> None:
    try:
        # A writing client's log belongs to the old file, and DuckDB would replay it on the new one.
        warehouse.with_name(warehouse.name + ".wal").unlink(missing_ok=True)
        staged.replace(warehouse)
    except PermissionError as error:
        raise RunError(
            f"{warehouse} cannot be replaced ({error.strerror}). On Windows, close the clients that hold it open."
        ) from error
