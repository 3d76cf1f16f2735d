"""What Dagster's UI shows about each asset."""

from datetime import date
from typing import Any

import dagster as dg

from pd_pipeline.core.database import Connection, create_view, identifier
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.months import add_months, describe_months, month_range
from pd_pipeline.core.project import Project
from pd_pipeline.core.schema import Table
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.wording import number
from pd_pipeline.engine.backfill import Backfill
from pd_pipeline.feeds.records import FeedLoad
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.views import rows_of
from pd_pipeline.store.contents import Contents
from pd_pipeline.store.records import MonthResult, stored_rows
from pd_pipeline.store.store import Store

Metadata = dict[str, Any]

_ROWS_SHOWN = 5
_MONTHS_PLOTTED = 60


def table_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(column.name, column.type, column.comment) for column in table.columns])


def table_metadata(name: str, table: Table) -> Metadata:
    return {"dagster/column_schema": table_schema(table), "dagster/table_name": name, "key": ", ".join(table.key)}


def stage_description(stage: Stage) -> str:
    tables = "\n".join(f"- `{table.name}`: one row per {', '.join(table.key)}" for table in stage.tables)
    return f"{stage.description}\n\n{tables}"


def feed_metadata(project: Project, loaded: FeedLoad) -> Metadata:
    preview = {}
    if loaded.parts:
        feed = FEEDS[loaded.feed]
        with project.connect() as db:
            preview["preview"] = _preview(db, f"({rows_of(project, feed, loaded.parts[-1:], {})})", feed)
    return {
        **preview,
        "dagster/row_count": sum(file.rows_loaded for file in loaded.files),
        "fingerprint": loaded.fingerprint,
        "files": len(loaded.files),
        "rows rejected": sum(file.rows_rejected for file in loaded.files),
        "rows skipped": sum(file.rows_skipped + file.rows_duplicate for file in loaded.files),
        **({"dates": f"{loaded.first_date} to {loaded.last_date}"} if loaded.first_date else {}),
    }


def month_metadata(stage: Stage, asset: str, result: MonthResult, run_id: str) -> Metadata:
    """For the stage's own asset, or for that of one of its tables."""
    table = asset if asset in (table.name for table in stage.tables) else stage.tables[0].name
    return {
        "status": "computed" if result.run_id == run_id else f"unchanged since run {result.run_id}",
        "dagster/partition_row_count": result.rows.get(table, 0),
        **({"rows": result.rows} if asset == stage.name else {}),
    }


def stage_preview(backfill: Backfill, stage: Stage, month: date) -> Metadata:
    """Key figures, the first rows and plots. A backfill has many months, so only its last gets these."""
    from pd_pipeline.core.canvas import draw

    project = backfill.store.project
    with project.connect() as db:
        plotted = backfill.found(stage.name, month_range(add_months(month, -_MONTHS_PLOTTED), month))
        for table in stage.tables:
            # A table with a row per entity is large, and no plot follows it over time.
            results = plotted[-1:] if "entity_id" in table.key else plotted
            create_view(db, table.name, stored_rows(table, results, this_release=True))
        view = MonthView(db, month)
        metadata = stage.figures.values(view) if stage.figures else {}
        metadata["preview"] = _preview(db, f"{stage.tables[0].name} where month = '{month}'", stage.tables[0])
        for name, chart in stage.charts.items():
            if image := draw(chart, view, project.settings, "png"):
                metadata[name] = dg.MetadataValue.md(f"![{name}]({image})")
    return metadata


def _preview(db: Connection, relation: str, table: Table) -> dg.TableMetadataValue:
    rows = db.execute(
        f"select {', '.join(map(identifier, table.names))} from {relation} limit {_ROWS_SHOWN}"
    ).fetchall()
    return dg.MetadataValue.table(
        [dg.TableRecord({name: number(value) for name, value in zip(table.names, row, strict=True)}) for row in rows],
        dg.TableSchema([dg.TableColumn(name) for name in table.names]),
    )


def warehouse_metadata(store: Store, contents: Contents) -> Metadata:
    return {
        "path": dg.MetadataValue.path(store.project.warehouse),
        "size, MB": round(store.project.warehouse.stat().st_size / 1e6, 1),
        "months": describe_months(contents.months),
        "stale months": describe_months(sorted({month for _, month in contents.stale})) or "none",
    }
