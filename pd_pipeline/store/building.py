"""Filling a warehouse file, from nothing or from a copy of the last one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import cast

from pd_pipeline.core.database import Connection, column_types, identifier, literal
from pd_pipeline.core.schema import Column, SqlType, Table
from pd_pipeline.feeds.tables import FEEDS, SOURCE_COLUMNS

# Sorting makes a table pleasant to browse, but beyond this many rows it costs more than it is worth.
_SORT_UP_TO = 200_000
# By a column's name, else by its type.
_COMPRESSIONS = {"entity_id": "fsst", "facility_id": "fsst", "month": "rle", "varchar": "dictionary", "boolean": "rle"}


def input_tables(db: Connection) -> list[Table]:
    """The feeds as the views in `db` have them, with the further columns that the user's files bring."""
    tables: list[Table] = []
    for feed in FEEDS.values():
        declared = {column.name: column for column in feed.columns + SOURCE_COLUMNS}
        columns = tuple(
            declared.get(name) or Column(name, cast(SqlType, kind), "A further column of the feed's files.")
            for name, kind in column_types(db, f"input.{feed.name}").items()
        )
        tables.append(replace(feed, columns=columns))
    return tables


def _stored_type(table: Table, column: Column) -> str:
    """In the large tables, naming the compression spares DuckDB from trying every kind on each block."""
    kind = _COMPRESSIONS.get(column.name) or _COMPRESSIONS.get(column.type)
    return f"{column.type} using compression {kind}" if kind and "entity_id" in table.names else column.type


@dataclass(frozen=True)
class Builder:
    """Writes to the database attached to `db` as `target`."""

    db: Connection

    def create(self, schema: str, table: Table) -> str:
        name = f"target.{schema}.{identifier(table.name)}"
        columns = ", ".join(f"{identifier(column.name)} {_stored_type(table, column)}" for column in table.columns)
        self.db.execute(
            f"create schema if not exists target.{schema}; create or replace table {name} ({columns});"
            f"comment on table {name} is {literal(table.comment)};"
            + "".join(f"comment on column {name}.{identifier(c.name)} is {literal(c.comment)};" for c in table.columns)
        )
        return name

    def drop_months(self, table: Table, months: list[date]) -> None:
        if months:
            name = f"target.main.{identifier(table.name)}"
            self.db.execute(f"delete from {name} where month in (select unnest(?::date[]))", [months])

    def add_results(self, table: Table, rows: str, row_count: int) -> None:
        if row_count:
            order = f"order by {', '.join(map(identifier, table.key))}" if row_count <= _SORT_UP_TO else ""
            self.db.execute(f"insert into target.main.{identifier(table.name)} select * from ({rows}) {order}")

    def drop_files(self, feed: str, files: list[str]) -> None:
        for file in files:
            self.db.execute(f"delete from target.input.{feed} where source_file = ?", [file])

    def add_input(self, feed: str, rows: str, but_files: list[str]) -> None:
        unless = f"where source_file not in ({', '.join(map(literal, but_files))})" if but_files else ""
        self.db.execute(f"insert into target.input.{feed} select * from ({rows}) {unless}")

    def fill_audit(self, table: Table, rows: Iterable[Mapping[str, object]]) -> None:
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
