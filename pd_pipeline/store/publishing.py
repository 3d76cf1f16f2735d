"""Completing `warehouse.duckdb` beside the old one and swapping it in."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pd_pipeline.core.atomic import scratch
from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import RunError
from pd_pipeline.feeds.views import input_parts
from pd_pipeline.store.audit import write_audit
from pd_pipeline.store.audit_tables import HISTORY_TABLES, RESTATEMENTS, RUNS
from pd_pipeline.store.building import Builder
from pd_pipeline.store.contents import Contents
from pd_pipeline.store.draft import Draft, layout, stamp
from pd_pipeline.store.history import Row, Run, read_history, runs_with, save_history
from pd_pipeline.store.records import Publication
from pd_pipeline.store.restatements import restatements
from pd_pipeline.store.store import Store


def publish(db: Connection, store: Store, contents: Contents, last: Publication, run: Run, draft: Draft | None) -> None:
    """Replace the warehouse, by `draft` if it suits. `db` has the input views; the caller holds the publishing lock."""
    new = Publication(
        months=contents.months,
        results={
            stage: {result.month: result.fingerprint for result in contents.results if result.stage == stage}
            for stage in contents.tables
        },
        parts={feed: input_parts(load) for feed, load in contents.loads.items()},
        covered=contents.covered,
        layout=layout(db),
    )
    with scratch(store.project.staging) as folder:
        with db.cursor() as second, ThreadPoolExecutor(1) as beside:
            changes = beside.submit(list, _restatements(second, store, contents, last, run))
            if not draft or draft.layout != new.layout:
                draft = Draft(store, folder / "warehouse.duckdb", new.layout)
                draft.copy_if_useful(last, new.results, contents.tables)
            with draft.attached(db) as builder:
                _complete(draft, builder, contents)
                history = {
                    RUNS.name: _runs(store, contents, run),
                    RESTATEMENTS.name: read_history(store, RESTATEMENTS) + changes.result(),
                }
                write_audit(builder, store, contents, history)
        # The records go first. If the swap then fails, the stamp fits no file, and the next run builds afresh.
        for table in HISTORY_TABLES:
            save_history(store, table, history[table.name])
        store.save_publication(new.model_copy(update={"stamp": stamp(draft.path)}))
        _swap(draft.path, store.project.warehouse)


def _complete(draft: Draft, builder: Builder, contents: Contents) -> None:
    list(draft.fill_inputs(builder, contents.loads))
    for stage, tables in contents.tables.items():
        results = [result for result in contents.results if result.stage == stage]
        for table in tables:
            list(draft.fill_results(builder, table, results, keep_others=False))


def _runs(store: Store, contents: Contents, run: Run) -> list[Row]:
    files = {file.file: file.sha256 for load in contents.loads.values() for file in load.files}
    computed = {result.month for result in contents.results if result.run_id == run.id}
    return runs_with(store, run, files, status="published", months_computed=len(computed))


def _restatements(db: Connection, store: Store, contents: Contents, last: Publication, run: Run) -> Iterator[Row]:
    current = {(result.stage, result.month): result for result in contents.results}
    for stage, tables in contents.tables.items():
        pairs = []
        for month, published in last.results.get(stage, {}).items():
            new = current.get((stage, month))
            if (new is None or new.fingerprint != published) and (old := store.result(stage, month, published)):
                pairs.append((old, new))
        for table in tables if pairs else ():
            yield from ({"run_id": run.id, **row} for row in restatements(db, store, table, pairs))


def _swap(staged: Path, warehouse: Path) -> None:
    try:
        # A writing client's log belongs to the old file, and DuckDB would replay it on the new one.
        warehouse.with_name(warehouse.name + ".wal").unlink(missing_ok=True)
        staged.replace(warehouse)
    except PermissionError as error:
        raise RunError(
            f"{warehouse} cannot be replaced ({error.strerror}). On Windows, close the clients that hold it open."
        ) from error
