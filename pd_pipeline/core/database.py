"""DuckDB connections, SQL files and safe names."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb

from pd_pipeline.core.schema import Table

Connection = duckdb.DuckDBPyConnection

# The product makes no network call, so DuckDB must never fetch an extension.
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
# Stored files are read whole, and a dictionary of ids costs more to build than it saves.
PARQUET_OPTIONS = (
    "format parquet, parquet_version v2, compression zstd, compression_level 3, dictionary_size_limit 2000, "
    "write_bloom_filter false"
)
_ROW_GROUP = 122_880


def connect(memory_limit: str | None = None, spill_to: Path | None = None) -> Connection:
    """Open a private in-memory database that spills to the folder `spill_to` past `memory_limit`."""
    config = {**OFFLINE, "preserve_insertion_order": False, "temp_directory": str(spill_to or "")}
    config["checkpoint_threshold"] = "1TB"  # A checkpoint compresses tables in memory, which are soon dropped anyway.
    if memory_limit:
        config["memory_limit"] = memory_limit
    db = duckdb.connect(config=config)
    db.execute("set enable_progress_bar = false; set global TimeZone = 'UTC'")
    db.execute(read_sql("core/macros"))
    return db


@contextmanager
def threads_for(db: Connection, rows: int) -> Iterator[None]:
    """Within this block, use only as many threads as statements on so many rows can keep busy.

    DuckDB shares out whole row groups. With too few of them, a second thread saves no time and copies rows twice.
    """
    available = scalar(db, "select current_setting('threads')")
    db.execute(f"set threads = {min(max(rows // _ROW_GROUP, 1), available)}")
    yield
    db.execute(f"set threads = {available}")


@cache
def read_sql(name: str) -> str:
    """The statement in `sql/<name>.sql`."""
    return (files("pd_pipeline.sql") / f"{name}.sql").read_text(encoding="utf-8").rstrip().removesuffix(";")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Quote text for the few statements that take no parameters, such as views and comments."""
    return "'" + text.replace("'", "''") + "'"


def exact_path(path: Path) -> str:
    """The path for DuckDB's file readers, which would take `*`, `?` and `[` in it as a pattern."""
    return "".join(f"[{character}]" if character in "*?[" else character for character in str(path))


def parquet_scan(paths: list[Path], union_by_name: bool = False) -> str:
    """A table expression over exactly these Parquet files."""
    listed = ", ".join(literal(exact_path(path)) for path in paths)
    return f"read_parquet([{listed}], hive_partitioning = false, union_by_name = {union_by_name})"


def empty_rows(table: Table) -> str:
    """A query with the table's columns and no row."""
    return "select " + ", ".join(f"null::{c.type} as {identifier(c.name)}" for c in table.columns) + " where false"


def declared_columns(table: Table) -> str:
    """A select list that gives the table's columns in their declared order and types."""
    return ", ".join(f"{identifier(c.name)}::{c.type} as {identifier(c.name)}" for c in table.columns)


def create_view(db: Connection, name: str, query: str) -> None:
    """Nothing in the query is looked up until the view is read, since many views never are."""
    db.execute(f"create or replace view {name} with (defer_binding) as {query}")


def column_types(db: Connection, relation: str) -> dict[str, str]:
    """The columns of a table, view or table expression, with their lower-case types."""
    return {row[0]: row[1].lower() for row in db.execute(f"describe select * from {relation}").fetchall()}


def scalar(db: Connection, query: str, parameters: object = None) -> Any:
    """The first value of the first row, or None where there is no row."""
    rows = db.execute(query, parameters).fetchall()
    return rows[0][0] if rows else None
