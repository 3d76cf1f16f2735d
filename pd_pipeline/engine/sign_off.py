"""Closing and reopening a month. Neither computes anything, so both work whatever the inbox holds."""

from collections.abc import Callable
from datetime import date

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.month_view import MonthView, published_month
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.closings import closed_months, save_closing, save_reopening
from pd_pipeline.store.publication import known_closings, last_publication, publish_closings
from pd_pipeline.store.store import Store
from pd_pipeline.store.warehouse import open_warehouse

_TABLES = [table for stage in STAGES.values() for table in stage.tables]


def close_month(project: Project, month: date, by: str, write_report: Callable[[Project, date], object]) -> list[str]:
    """Sign a month off as the warehouse shows it, with its report. Return what the signer should know."""
    store = Store.open(project)
    with store.in_use(), store.publishing():
        last = last_publication(store)
        known_closings(store, last)
        if closing := closed_months(project).get(month):
            if last.closed.get(month) != closing.version:  # The command that closed it was interrupted.
                publish_closings(store, last, _TABLES)
            raise InputError(
                f"{label(month)} is already closed, by {closing.closed_by} on {closing.closed_at:%Y-%m-%d}. "
                "To change it, use pd-pipeline reopen."
            )
        with open_warehouse(project) as db:
            stages = MonthView(db, published_month(db, month)).table("audit.months")
            page = project.reports / f"{label(month)}.html"
            # A page that names the month's runs is the one that people have read, perhaps an earlier release's.
            if not page.exists() or not all(row["run_id"].encode() in page.read_bytes() for row in stages):
                write_report(project, month)
            save_closing(project, db, month, by, sorted(project.reports.glob(f"{label(month)}.*")))
        publish_closings(store, last, _TABLES)
    notes = [f"{label(month)} was stale ({row['stale_because']})." for row in stages if row["stale_because"]][:1]
    notes += [f"{label(month)} has no rows of {row['incomplete']}." for row in stages if row.get("incomplete")][:1]
    return [f"{note} It is closed as it was published." for note in notes]


def reopen_month(project: Project, month: date, by: str, reason: str) -> None:
    store = Store.open(project)
    with store.in_use(), store.publishing():
        if not (closing := closed_months(project).get(month)):
            raise InputError(f"{label(month)} is not closed.")
        save_reopening(project, closing, by, reason)
        if project.warehouse.exists():
            publish_closings(store, last_publication(store), _TABLES)
