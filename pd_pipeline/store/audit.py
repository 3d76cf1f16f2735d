"""Filling the schema `audit`."""

from collections.abc import Iterator, Mapping
from datetime import date

from pd_pipeline import __version__
from pd_pipeline.core.database import parquet_scan
from pd_pipeline.feeds.records import Check
from pd_pipeline.store import audit_tables as tables
from pd_pipeline.store.building import Builder
from pd_pipeline.store.contents import Contents
from pd_pipeline.store.format import FORMAT_VERSION
from pd_pipeline.store.history import Row
from pd_pipeline.store.store import Store


def write_audit(builder: Builder, store: Store, contents: Contents, history: Mapping[str, list[Row]]) -> None:
    for table in tables.HISTORY_TABLES:
        builder.fill_audit(table, history[table.name])
    builder.fill_audit(tables.FORMAT, [{"format_version": FORMAT_VERSION, "version": __version__}])
    builder.fill_audit(tables.MONTHS, _months(contents))
    builder.fill_audit(tables.CHECKS, _checks(contents))
    files = [(load.feed, file) for load in contents.loads.values() for file in load.files]
    builder.fill_audit(tables.FILES, ({"feed": feed, **file.model_dump()} for feed, file in files))
    for table, comparison in ((tables.REJECTED_ROWS, "="), (tables.SKIPPED_ROWS, "<>")):
        name = builder.create("audit", table)
        for feed, file in files:
            if file.rows_read > file.rows_loaded:
                scan = parquet_scan([store.root / file.folder / "rejected.parquet"])
                builder.db.execute(
                    f"insert into {name} select ?, ?, {', '.join(table.names[2:])} from {scan} "
                    f"where outcome {comparison} 'rejected' order by line",
                    [feed, file.file],
                )


def _months(contents: Contents) -> Iterator[Row]:
    for result in contents.results:
        because = contents.stale.get((result.stage, result.month))
        yield {**dict(result), "status": "stale" if because else "current", "stale_because": because}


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
        "cause": check.cause or None,
        "examples": examples,
    }
