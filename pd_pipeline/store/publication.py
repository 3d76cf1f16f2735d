"""Building `warehouse.duckdb` beside the old one, swapping it in, and knowing what is published.

What the new file holds is noted before the swap, and counts only once that very file is in place. So a crash or a
refused rename at any point leaves records that fit the warehouse.
"""

import shutil
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import replace, scratch
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.month_view import published_months
from pd_pipeline.core.months import label
from pd_pipeline.core.schema import Table
from pd_pipeline.feeds.stored_dating import attach_inputs, dating_folder
from pd_pipeline.store.audit import amend_audit, listed_closings, write_audit
from pd_pipeline.store.audit_tables import AUDIT_TABLES, HISTORY_TABLES, RESTATEMENTS, RUNS
from pd_pipeline.store.closings import all_closings
from pd_pipeline.store.contents import Contents
from pd_pipeline.store.differences import fill_differences, restatements
from pd_pipeline.store.history import Run, read_history, restore_history, runs_with, save_history
from pd_pipeline.store.models import build_models
from pd_pipeline.store.new_warehouse import NewWarehouse, input_tables, version_tables
from pd_pipeline.store.records import Closing, Publication, Row
from pd_pipeline.store.store import Store
from pd_pipeline.store.warehouse import open_warehouse, stamp, swap

_RECORD, _NEXT = "publication.json", "publication.next.json"


def _read(path: Path) -> Publication | None:
    try:
        return Publication.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return None


def recorded_publication(store: Store) -> Publication:
    """What the records say is published. This takes no lock and mends nothing."""
    noted = _read(store.root / _NEXT)
    if noted and noted.stamp == stamp(store.project.warehouse):
        return noted
    return _read(store.root / _RECORD) or Publication()


def last_publication(store: Store) -> Publication:
    """What is published. After a crash, or if the store was deleted, the warehouse gives back its history."""
    project, last = store.project, _read(store.root / _RECORD)
    if not project.warehouse.exists() or (last and last.stamp == stamp(project.warehouse)):
        return last or Publication()
    with store.publishing():
        last, found = _read(store.root / _RECORD), recorded_publication(store)
        if found != last:
            with open_warehouse(project) as db:
                restore_history(store, db)
                if not found.stamp:
                    found = Publication(months=published_months(db), closed=dict(listed_closings(db)))
            store.write(store.root / _RECORD, found.model_dump_json())
        return found


def known_closings(store: Store, last: Publication) -> list[Closing]:
    """Every signed version. A lost one stops the run, which would otherwise restate its month."""
    closings = all_closings(store.project)
    for month, version in sorted(last.closed.items() - {(one.month, one.version) for one in closings}):
        raise InputError(
            f"{label(month)} was closed, but the folder closed/{label(month)}/v{version} is missing. Restore it from "
            "a backup. Until then nothing is published, and the warehouse keeps the signed rows."
        )
    return closings


def publish(store: Store, contents: Contents, last: Publication, run: Run) -> None:
    """Replace the warehouse. The caller holds the publishing lock."""
    project = store.project
    with project.connect() as db:
        attach_inputs(db, project, contents.loads)
        feeds, lists = input_tables(db), version_tables(db)
        changes = [{"run_id": run.id, **row} for row in restatements(db, store, contents, last)]
    new = contents.publication(layout=fingerprint(feeds, contents.tables, AUDIT_TABLES))
    files = {file.file: file.sha256 for load in contents.loads.values() for file in load.files}
    computed = {result.month for result in contents.results if result.run_id == run.id}
    with scratch(project.staging) as folder:
        path = folder / project.warehouse.name
        copied = _most_of_it_stands(last, new) and _copy_if_untouched(project.warehouse, path, last)
        with NewWarehouse.open(project, path) as next_file:
            for feed in feeds:
                next_file.fill_input(feed, contents.loads[feed.name], last.parts[feed.name] if copied else None)
            for table in lists:
                next_file.fill_versions(table, dating_folder(project, contents.loads))
            for stage, tables in contents.tables.items():
                for table in tables:
                    held = _held(last, stage, contents.closings) if copied else None
                    next_file.fill_results(table, contents.shown(stage), held)
            _add_closings(
                next_file, [table for tables in contents.tables.values() for table in tables], contents.closings
            )
            history = {
                RUNS.name: runs_with(store, run, files, status="published", months_computed=len(computed)),
                RESTATEMENTS.name: read_history(store, RESTATEMENTS) + changes,
            }
            write_audit(next_file, contents, history)
            fill_differences(next_file, store, contents)
            for table, query in contents.answers.items():
                next_file.create_view("answers", table, query)
            build_models(next_file.db, contents.models)
        _put_in_place(store, path, new, history)


def publish_closings(store: Store, last: Publication, tables: Sequence[Table]) -> None:
    """Show in the warehouse what is now closed and reopened, and change no result. The caller holds the lock."""
    project, closings = store.project, known_closings(store, last)
    with scratch(project.staging) as folder:
        path = shutil.copyfile(project.warehouse, folder / project.warehouse.name)
        with NewWarehouse.open(project, path) as next_file:
            _add_closings(next_file, tables, closings)
            amend_audit(next_file, closings)
        closed = last.closed | {one.month: one.version for one in closings if not one.reopened_at}
        layout = last.layout if last.stamp == stamp(project.warehouse) else ""
        _put_in_place(store, path, last.model_copy(update={"closed": closed, "layout": layout}), {})


def _most_of_it_stands(last: Publication, new: Publication) -> bool:
    stands = [
        month in new.closed or new.results.get(stage, {}).get(month) == own
        for stage, months in last.results.items()
        for month, own in months.items()
    ]
    return last.layout == new.layout and 2 * sum(stands) >= len(stands)


def _copy_if_untouched(warehouse: Path, path: Path, last: Publication) -> bool:
    if last.stamp == stamp(warehouse):
        shutil.copyfile(warehouse, path)
    if last.stamp != stamp(warehouse):  # A client may have written to it meanwhile.
        path.unlink(missing_ok=True)
    return path.exists()


def _held(last: Publication, stage: str, closings: Sequence[Closing]) -> dict[date, str]:
    signed = {one.month: one.fingerprint for one in closings if last.closed.get(one.month) == one.version}
    return last.results.get(stage, {}) | signed


def _add_closings(next_file: NewWarehouse, tables: Sequence[Table], closings: Sequence[Closing]) -> None:
    next_file.db.execute("use warehouse")
    held = listed_closings(next_file.db)
    next_file.db.execute("use memory")
    for table in tables:
        next_file.add_closed(table, [closing for closing in closings if (closing.month, closing.version) not in held])


def _put_in_place(store: Store, path: Path, new: Publication, history: Mapping[str, list[Row]]) -> None:
    store.write(store.root / _NEXT, new.model_copy(update={"stamp": stamp(path)}).model_dump_json())
    swap(store.project, path)
    for table in HISTORY_TABLES if history else ():
        save_history(store, table, history[table.name])
    replace(store.root / _NEXT, store.root / _RECORD)
