"""Comparing two versions of a month: what a run is about to restate, and what would now differ in a closed one."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import commit_folder, scratch
from pd_pipeline.core.database import Connection, column_types, identifier, literal, parquet_scan, read_sql
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.schema import Table
from pd_pipeline.store.audit_tables import CLOSED_DIFFERENCES
from pd_pipeline.store.contents import Contents
from pd_pipeline.store.new_warehouse import NewWarehouse
from pd_pipeline.store.records import Closing, MonthResult, Publication, Row, StoredMonth, stored_rows
from pd_pipeline.store.store import Store

# Two releases may add up the same numbers in another order.
_ROUNDING = 1e-9


def what_changed(before: Mapping[str, str], after: Mapping[str, str]) -> str:
    """Name the parts in which two results' bases differ."""
    return ", ".join(name for name in {**before, **after} if before.get(name) != after.get(name))


def _row_key(table: Table) -> str:
    return f"struct_pack({', '.join(f'{identifier(name)} := {identifier(name)}' for name in table.key)})"


def restatements(db: Connection, store: Store, contents: Contents, last: Publication) -> Iterator[Row]:
    """One row per table and open month whose published rows are about to change."""
    current = {(result.stage, result.month): result.fingerprint for result in contents.results}
    before: list[StoredMonth] = [
        closing
        for closing in contents.closings
        if last.closed.get(closing.month) == closing.version and closing.month not in contents.closed
    ]
    before += [
        result
        for stage, months in last.results.items()
        for month, published in months.items()
        if month not in last.closed and month not in contents.closed and current.get((stage, month)) != published
        if (result := store.result(stage, month, published))
    ]
    for stage, tables in contents.tables.items():
        after = contents.computed(stage)
        for table in tables:
            # A table may have been another stage's when it was published.
            old = {one.month: one for one in before if not isinstance(one, MonthResult) or one.stage == stage}
            old |= {one.month: one for one in before if table.name in one.files}
            new = [after[month] for month in old if month in after]
            if any(table.name in one.files for one in [*old.values(), *new]):
                for month, counts in _changed_rows(db, table, list(old.values()), new):
                    cause = _cause(old[month], after.get(month))
                    yield {"month": month, "stage": stage, "table_name": table.name, "cause": cause, **counts}


def _cause(old: StoredMonth, new: MonthResult | None) -> str:
    if not isinstance(old, MonthResult):
        return "reopened"
    return what_changed(old.basis, new.basis) if new else "withdrawn"


def _changed_rows(
    db: Connection, table: Table, old: Sequence[StoredMonth], new: Sequence[StoredMonth]
) -> Iterator[tuple[date, Row]]:
    everything = ", ".join(map(identifier, table.names))
    for view, months in (("rows_before", old), ("rows_after", new)):
        db.execute(
            f"create or replace temp view {view} as select month, {_row_key(table)} as row_key, "
            f"hash({everything}) as row_hash from ({stored_rows(table, months)})"
        )
    for month, *counts in db.execute(read_sql("warehouse/restatements")).fetchall():
        yield month, dict(zip(("rows_added", "rows_removed", "rows_changed", "keys"), counts, strict=True))


def fill_differences(next_file: NewWarehouse, store: Store, contents: Contents) -> None:
    """Fill audit.closed_differences. Each pair of a signed and a computed month is compared once."""
    name, folders = next_file.create("audit", CLOSED_DIFFERENCES), set()
    for month, closing in contents.closed.items():
        for stage, tables in contents.tables.items():
            result = contents.computed(stage).get(month)
            computed = result.fingerprint if result else None
            if computed != closing.fingerprint_of(stage):
                folder = store.root / "differences" / fingerprint(closing.fingerprint, stage, computed)
                folders.add(folder)
                if not folder.exists():
                    with scratch(store.project.staging) as staged:
                        for table in tables:
                            write_differences(next_file.db, table, closing, result, staged / f"{table.name}.parquet")
                        commit_folder(staged, folder)
    if files := sorted(path for folder in folders for path in folder.iterdir()):
        next_file.db.execute(f"insert into {name} by name from {parquet_scan(files)}")
    for folder in set(store.root.glob("differences/*")) - folders:
        store.discard(folder)


def write_differences(db: Connection, table: Table, closing: Closing, result: MonthResult | None, path: Path) -> None:
    """A table or column that a later release has added is no difference."""
    if table.name not in closing.rows or not (closing.rows[table.name] or (result and table.name in result.files)):
        return
    files = [closing.folder / name for name in closing.files.get(table.name, [])]
    signed = column_types(db, parquet_scan(files)) if files else table.types
    columns = [column for column in table.columns if column.name in signed and column.name not in table.key]
    for view, months in (("signed_rows", [closing]), ("current_rows", [result] if result else [])):
        cells = [
            f"{{'name': {literal(column.name)}, 'text': {identifier(column.name)}::varchar, "
            f"'number': {identifier(column.name) if column.type == 'double' else 'null'}::double}}"
            for column in columns
        ]
        listed = f"[{', '.join(cells)}]::struct(name varchar, text varchar, number double)[]"
        db.execute(
            f"create or replace temp view {view} as select {_row_key(table)} as row_key, {listed} as cells, "
            f"hash({', '.join(map(identifier, [*table.key, *(column.name for column in columns)]))}) as row_hash "
            f"from ({stored_rows(table, months)})"
        )
    given = {"month": closing.month, "table_name": table.name, "rounding": _ROUNDING}
    db.execute(f"copy ({read_sql('warehouse/closed_differences')}) to {literal(str(path))} (format parquet)", given)
