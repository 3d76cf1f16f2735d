"""Filling the schema `audit`."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from pd_pipeline import __version__
from pd_pipeline.core.database import Connection, parquet_scan, scalar
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.feeds.records import Check
from pd_pipeline.store import audit_tables as tables
from pd_pipeline.store.contents import Contents
from pd_pipeline.store.format import FORMAT_VERSION
from pd_pipeline.store.new_warehouse import NewWarehouse
from pd_pipeline.store.records import Closing, Row


def write_audit(next_file: NewWarehouse, contents: Contents, history: Mapping[str, list[Row]]) -> None:
    for table in tables.HISTORY_TABLES:
        next_file.fill_audit(table, history[table.name])
    _write_months(next_file, list(_months(contents)), contents.closings)
    next_file.fill_audit(tables.FEEDS, contents.feeds)
    next_file.fill_audit(tables.CHECKS, _checks(contents))
    files = [(load.feed, file) for load in contents.loads.values() for file in load.files]
    next_file.fill_audit(tables.FILES, ({"feed": feed, **file.model_dump()} for feed, file in files))
    for table, comparison in ((tables.REJECTED_ROWS, "="), (tables.SKIPPED_ROWS, "<>")):
        name = next_file.create("audit", table)
        for feed, file in files:
            if file.rows_read > file.rows_loaded:
                scan = parquet_scan([next_file.project.store / file.folder / "rejected.parquet"])
                next_file.db.execute(
                    f"insert into {name} select ?, ?, {', '.join(table.names[2:])} from {scan} "
                    f"where outcome {comparison} 'rejected' order by line",
                    [feed, file.file],
                )


def amend_audit(next_file: NewWarehouse, closings: Sequence[Closing]) -> None:
    """Bring the audit of a published warehouse, perhaps an earlier release's, to these closings."""
    rows = MonthView(next_file.db, date.max).rows("from warehouse.audit.months")
    reopened = {"status": "stale", "stale_because": "reopened", "closed_by": None, "closed_at": None}
    _write_months(next_file, [row | reopened if row["status"] == "closed" else row for row in rows], closings)
    if not next_file.has("audit", tables.CLOSED_DIFFERENCES.name):
        next_file.create("audit", tables.CLOSED_DIFFERENCES)
    next_file.db.execute(
        "delete from warehouse.audit.closed_differences "
        "where month not in (select month from warehouse.audit.months where status = 'closed')"
    )


def listed_closings(warehouse: Connection) -> list[tuple[date, int]]:
    """The month and version of each closing that a warehouse holds, the oldest first."""
    there = "select 1 from duckdb_tables() where database_name = current_database() and table_name = 'closings'"
    listing = "select month, version from audit.closings order by all"
    return warehouse.execute(listing).fetchall() if scalar(warehouse, there) else []


def _write_months(next_file: NewWarehouse, rows: list[Row], closings: Sequence[Closing]) -> None:
    """A closed month is listed as it was when it was signed."""
    closed = {closing.month: closing for closing in closings if not closing.reopened_at}
    signed = [
        row | {"status": "closed", "stale_because": None, "closed_by": one.closed_by, "closed_at": one.closed_at}
        for one in closed.values()
        for row in one.stages
    ]
    rows = [*(row for row in rows if row["month"] not in closed), *signed]
    next_file.fill_audit(tables.MONTHS, sorted(rows, key=lambda row: (str(row["month"]), row["stage"])))
    next_file.fill_audit(tables.CLOSINGS, (dict(one) | {"has_kept_inputs": one.inputs is not None} for one in closings))
    next_file.fill_audit(tables.SIGNED_FINDINGS, (dict(one) | found for one in closings for found in one.findings))
    next_file.fill_audit(tables.FORMAT, [{"format_version": FORMAT_VERSION, "version": __version__}])


def _months(contents: Contents) -> Iterator[Row]:
    for result in contents.results:
        because = contents.stale.get((result.stage, result.month))
        state = {"status": "stale" if because else "current", "stale_because": because}
        yield dict(result) | state | {"incomplete": contents.incomplete.get(result.month)}


def _checks(contents: Contents) -> Iterator[Row]:
    for check in [*(check for load in contents.loads.values() for check in load.checks), *contents.warnings]:
        yield _check(check, None)
    for result in contents.results:
        for check in result.checks:
            yield _check(check, result.month)


def _check(check: Check, month: date | None) -> Row:
    examples = "\n".join(check.examples) or None
    return dict(check) | {
        "month": month,
        "column_name": check.column,
        "rule": check.rule or None,
        "cause": check.cause or None,
        "examples": examples,
    }
