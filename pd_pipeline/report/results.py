"""Opening the warehouse for the report and `explain`."""

from collections.abc import Iterator
from contextlib import contextmanager

from pd_pipeline.core.database import Connection, create_view, empty_rows, identifier
from pd_pipeline.core.project import Project
from pd_pipeline.core.schema import Table
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.tables.feed import SOURCE_COLUMNS
from pd_pipeline.store.audit_tables import AUDIT_TABLES
from pd_pipeline.store.warehouse import open_warehouse

# The list of entities as it stood at a month's end. An earlier release's warehouse has no input.entity_versions.
_ENTITIES_IN = """create macro entities_in(asked) as table from input.entities
    where coalesce(valid_from <= last_day(asked), true)
    qualify row_number() over (partition by entity_id order by valid_from desc nulls last) = 1"""


@contextmanager
def open_results(project: Project) -> Iterator[Connection]:
    """The warehouse with today's tables and columns. Those that the release which wrote it lacked are empty."""
    declared = {
        "main": [table for stage in STAGES.values() for table in stage.tables],
        "input": [Table(name, "", (), feed.columns + SOURCE_COLUMNS) for name, feed in FEEDS.items()],
        "audit": list(AUDIT_TABLES),
    }
    with open_warehouse(project) as db:
        listing = "select schema_name || '.' || table_name from duckdb_columns() where database_name = 'warehouse'"
        held = {row[0] for row in db.execute(listing).fetchall()}
        for schema, tables in declared.items():
            db.execute(f"create schema if not exists memory.{schema}")
            for table in tables:
                name = f"{schema}.{identifier(table.name)}"
                rows = f"from warehouse.{name} union all by name " * (f"{schema}.{table.name}" in held)
                create_view(db, f"memory.{name}", f"{rows} ({empty_rows(table)})")
        db.execute("use memory")
        db.execute(_ENTITIES_IN)
        yield db
