"""The next warehouse: a file beside the old one, filled from nothing or brought up to date from a copy."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import cast

from pd_pipeline.core.database import Connection, column_types, identifier, literal, parquet_scan
from pd_pipeline.core.project import Project
from pd_pipeline.core.schema import Column, SqlType, Table
from pd_pipeline.feeds.dating import LISTS
from pd_pipeline.feeds.records import FeedLoad
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.tables.feed import SOURCE_COLUMNS
from pd_pipeline.feeds.views import input_parts, rows_of
from pd_pipeline.store.packing import is_packed, packed, unpacked
from pd_pipeline.store.records import Closing, Row, StoredMonth, stored_rows

# DuckDB 2 writes files that 1.x clients cannot open, unless it is told otherwise.
_STORAGE_VERSION = "v1.0.0"
# Sorting makes a table pleasant to browse, but beyond this many rows it costs more than it is worth.
_SORT_UP_TO = 200_000
# By a column's name, else by its type.
_COMPRESSIONS = {"entity_id": "fsst", "facility_id": "fsst", "month": "rle", "varchar": "dictionary", "boolean": "rle"}
_PACKED = "Internal: query main.{} instead. An amount that the rest of its row gives is NULL here."
_VERSION = Column("version", "integer", "Which closing of the month this is, from 1; see audit.closings.")


def input_tables(db: Connection) -> list[Table]:
    """The feeds as the views in `db` have them, with the further columns that the user's files bring."""
    return [_as_in(db, replace(feed, columns=feed.columns + SOURCE_COLUMNS)) for feed in FEEDS.values()]


def version_tables(db: Connection) -> list[Table]:
    return [_as_in(db, one.table) for one in LISTS]


def _as_in(db: Connection, table: Table) -> Table:
    declared = {column.name: column for column in table.columns}
    columns = tuple(
        declared.get(name) or Column(name, cast(SqlType, kind), "A further column of the feed's files.")
        for name, kind in column_types(db, f"input.{table.name}").items()
    )
    return replace(table, columns=columns)


def _stored_type(table: Table, column: Column) -> str:
    """In the large tables, naming the compression spares DuckDB from trying every kind on each block."""
    kind = _COMPRESSIONS.get(column.name) or _COMPRESSIONS.get(column.type)
    return f"{column.type} using compression {kind}" if kind and "entity_id" in table.names else column.type


def _comments(kind: str, name: str, table: Table) -> str:
    columns = (f"comment on column {name}.{identifier(one.name)} is {literal(one.comment)};" for one in table.columns)
    return f"comment on {kind} {name} is {literal(table.comment)};{''.join(columns)}"


@dataclass(frozen=True)
class NewWarehouse:
    """Writes to the database that is attached to `db` as `warehouse`."""

    project: Project
    db: Connection

    @classmethod
    @contextmanager
    def open(cls, project: Project, path: Path) -> Iterator["NewWarehouse"]:
        with project.connect() as db:
            # The file counts only once it is flushed as a whole, so it needs no log and no flush on the way.
            options = f"storage_version {literal(_STORAGE_VERSION)}, recovery_mode 'no_wal_writes'"
            db.execute("set fsync_mode = 'none'")
            db.execute("set write_buffer_row_group_count = 1")  # This keeps few rows in memory.
            db.execute(f"attach {literal(str(path))} as warehouse ({options})")
            yield cls(project, db)
            db.execute("checkpoint warehouse; detach warehouse")

    def has(self, schema: str, name: str) -> bool:
        query = "from duckdb_tables() where database_name = 'warehouse' and schema_name = ? and table_name = ?"
        return bool(self.db.execute(query, [schema, name]).fetchall())

    def create(self, schema: str, table: Table) -> str:
        name = f"warehouse.{schema}.{identifier(table.name)}"
        columns = ", ".join(f"{identifier(column.name)} {_stored_type(table, column)}" for column in table.columns)
        self.db.execute(
            f"begin; create schema if not exists warehouse.{schema}; create or replace table {name} ({columns});"
            f"{_comments('table', name, table)} commit"
        )
        return name

    def create_view(self, schema: str, table: Table, query: str) -> None:
        """The query must name no database, so that a client can attach the file under any name."""
        name = f"{schema}.{identifier(table.name)}"
        self.db.execute(
            f"use warehouse; begin; create schema if not exists {schema}; create or replace view {name} as {query}\n;"
            f"{_comments('view', name, table)} commit; use memory"
        )

    def fill_input(self, table: Table, load: FeedLoad, held: Mapping[str, str] | None) -> None:
        """Bring a feed to this load. `held` has a token for each file whose rows the table has, if there is a table."""
        name = f"warehouse.input.{table.name}"
        standing = [file for file, token in input_parts(load).items() if held and held.get(file) == token]
        others = f"where source_file not in ({', '.join(map(literal, standing))})" if standing else ""
        # Deleted rows leave gaps in the file, so a feed of which no file stands is made anew.
        if held is None or (held and not standing):
            self.create("input", table)
        elif len(standing) < len(held):
            self.db.execute(f"delete from {name} {others}")
        if missing := [part for part in load.parts if part.tokens.keys() - set(standing)]:
            rows = rows_of(self.project, FEEDS[table.name], missing, load.columns)
            self.db.execute(f"insert into {name} select * from ({rows}) {others}")

    def fill_versions(self, table: Table, folder: Path) -> None:
        rows = parquet_scan([folder / f"{table.name}.parquet"])
        self.db.execute(f"insert into {self.create('input', table)} from {rows}")

    def fill_results(self, table: Table, wanted: Mapping[date, StoredMonth], held: Mapping[date, str] | None) -> None:
        """Bring a table to these months. `held` has the fingerprint of each month that it has, if there is a table."""
        name = f"warehouse.{'packed' if is_packed(table) else 'main'}.{identifier(table.name)}"
        standing = {month for month, one in wanted.items() if held and held.get(month) == one.fingerprint}
        if held is None and is_packed(table):
            self.create("packed", replace(table, comment=_PACKED.format(table.name)))
            self.create_view("main", table, unpacked(table, f"from packed.{identifier(table.name)}"))
        elif held is None:
            self.create("main", table)
        elif outdated := held.keys() - standing:
            self.db.execute(
                f"delete from {name} where month in ({', '.join(f'date {literal(str(m))}' for m in outdated)})"
            )
        missing = [wanted[month] for month in sorted(wanted.keys() - standing)]
        if count := sum(one.rows.get(table.name, 0) for one in missing):
            order = f"order by {', '.join(map(identifier, table.key))}" if count <= _SORT_UP_TO else ""
            self.db.execute(f"insert into {name} from ({packed(table, stored_rows(table, missing))}) {order}")

    def add_closed(self, table: Table, closings: Sequence[Closing]) -> None:
        """Add these signed versions to the table of that name in the schema `closed`."""
        if closings and not self.has("closed", table.name):
            comment = f"Every signed version of {table.name}. {table.comment}"
            self.create("closed", replace(table, comment=comment, columns=(_VERSION, *table.columns)))
        name = f"warehouse.closed.{identifier(table.name)}"
        for closing in (closing for closing in closings if table.name in closing.files):
            shared = ", ".join(identifier(column) for column in column_types(self.db, name) if column in table.names)
            rows = f"select {closing.version} as version, {shared} from ({stored_rows(table, [closing])})"
            self.db.execute(f"insert into {name} by name {rows}")

    def fill_audit(self, table: Table, rows: Iterable[Row]) -> None:
        import pyarrow as pa

        name = self.create("audit", table)
        listed = list(rows)
        texts = {
            column: pa.array([None if row.get(column) is None else str(row[column]) for row in listed], pa.string())
            for column in table.names
        }
        self.db.register("audit_rows", pa.table(texts))
        self.db.execute(f"insert into {name} select * from audit_rows")
        self.db.unregister("audit_rows")
