"""What Dagster's UI shows about each asset."""

from typing import Any

import dagster as dg

from pd_pipeline.feeds.records import FeedLoad
from pd_pipeline.months import describe_months
from pd_pipeline.schema import Table
from pd_pipeline.stage import Stage
from pd_pipeline.warehouse.contents import Contents
from pd_pipeline.warehouse.records import MonthResult
from pd_pipeline.warehouse.store import Store

from .resources import Step

Metadata = dict[str, Any]


def table_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(column.name, column.type, column.comment) for column in table.columns])


def stage_description(stage: Stage) -> str:
    tables = "\n".join(f"- `{table.name}`: one row per {', '.join(table.key)}" for table in stage.tables)
    return f"{stage.description}\n\n{tables}"


def feed_metadata(loaded: FeedLoad) -> Metadata:
    return {
        "dagster/row_count": sum(file.rows_loaded for file in loaded.files),
        "files": len(loaded.files),
        "rows rejected": sum(file.rows_rejected for file in loaded.files),
        "rows skipped": sum(file.rows_skipped + file.rows_duplicate for file in loaded.files),
        **({"dates": f"{loaded.first_date} to {loaded.last_date}"} if loaded.first_date else {}),
    }


def month_metadata(step: Step, stage: Stage, result: MonthResult | None, in_full: bool) -> Metadata:
    """Figures for every month; a preview and a plot only `in_full`, since a backfill has many months."""
    if result is None:
        return {"status": "not run: the project has no inputs for it"}
    return {
        "status": "computed" if result.run_id == step.run.id else f"unchanged since run {result.run_id}",
        "dagster/partition_row_count": result.rows.get(stage.tables[0].name, 0),
        "rows": result.rows,
    }


def warehouse_metadata(store: Store, contents: Contents) -> Metadata:
    return {
        "path": dg.MetadataValue.path(store.project.warehouse),
        "size, MB": round(store.project.warehouse.stat().st_size / 1e6, 1),
        "months": describe_months(contents.months),
        "stale months": describe_months(sorted({month for _, month in contents.stale})) or "none",
    }
