"""Writing a table's rows into its months' folders."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path

from pd_pipeline.core.database import PARQUET_OPTIONS, Connection, declared_columns, identifier, literal, scalar
from pd_pipeline.core.schema import Table
from pd_pipeline.store.packing import packed
from pd_pipeline.store.records import MonthResult


def write_table(db: Connection, table: Table, results: Mapping[date, MonthResult], is_large: bool = False) -> None:
    """Note each month's files and rows in its result. A month without rows has no file."""
    rows = packed(table, f"select {declared_columns(table)} from {identifier(table.name)}")
    write = _month_by_month if is_large and "entity_id" in table.names else _all_at_once
    for result, path, count in write(db, table, rows, results):
        result.files.setdefault(table.name, []).append(path.name)
        result.rows[table.name] = result.rows.get(table.name, 0) + count


def _all_at_once(
    db: Connection, table: Table, rows: str, results: Mapping[date, MonthResult]
) -> Iterator[tuple[MonthResult, Path, int]]:
    """One statement is quickest for many small months."""
    months = ", ".join(f"date '{month}'" for month in results)
    folder = next(iter(results.values())).folder.with_name(table.name)
    options = f"{PARQUET_OPTIONS}, partition_by (month), write_partition_columns, return_stats"
    db.execute("set partitioned_write_flush_threshold = 122880")  # One row group at a time.
    copy = f"copy (from ({rows}) where month in ({months})) to {literal(str(folder))} ({options})"
    for name, count, *_ in db.execute(copy).fetchall():
        result = results[date.fromisoformat(Path(name).parent.name.removeprefix("month="))]
        yield result, Path(name).rename(result.folder / f"{table.name}.{Path(name).name}"), count


def _month_by_month(
    db: Connection, table: Table, rows: str, results: Mapping[date, MonthResult]
) -> Iterator[tuple[MonthResult, Path, int]]:
    """For a large book this takes half the time."""
    order = f"order by {', '.join(table.sorted_by)}" if table.sorted_by else ""
    for month, result in results.items():
        path, query = result.folder / f"{table.name}.parquet", f"from ({rows}) where month = date '{month}' {order}"
        if count := scalar(db, f"copy ({query}) to {literal(str(path))} ({PARQUET_OPTIONS}, use_tmp_file false)"):
            yield result, path, count
        else:
            path.unlink()
