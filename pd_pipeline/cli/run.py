"""The command `run`."""

import json
import os
from datetime import date
from importlib import import_module
from typing import Any

import click

from pd_pipeline.cli.group import log, month_option, project_argument
from pd_pipeline.cli.progress import progress_bar
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import describe_months, label
from pd_pipeline.core.project import BROKER_VARIABLE, Project
from pd_pipeline.core.wording import printable
from pd_pipeline.engine.alerts import failures_reported, report_overdue
from pd_pipeline.engine.changes import state_of
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.release import incomplete_error, release, tidy
from pd_pipeline.store.history import Run
from pd_pipeline.store.locks import unique
from pd_pipeline.store.publication import last_publication
from pd_pipeline.store.store import Store

_MOST_FINDINGS = 6


@click.command()
@project_argument
@month_option("--month", help="Run this month alone.")
@month_option("--from", "first", help="The first month to run.")
@month_option("--to", "last", help="The last month to run.")
@click.option(
    "--allow-incomplete", is_flag=True, help="Publish a month though a monthly file has not come, and mark it."
)
def run(project: Project, month: date | None, first: date | None, last: date | None, allow_incomplete: bool) -> None:
    """Load, validate, compute and publish.

    With no month, every month that the data covers. A month that is up to date is not computed again.
    """
    if month and (first or last):
        raise click.UsageError("Give either --month, or --from and --to.")
    if first and last and first > last:
        raise InputError(f"--from {label(first)} is after --to {label(last)}.")
    run_project(project, month or first, month or last, allow_incomplete)


def _dagster() -> Any:
    """Dagster takes a second to import, which a run with nothing to do is spared."""
    return import_module("pd_pipeline.assets.launch")


def run_project(project: Project, first: date | None, last: date | None, allow_incomplete: bool = False) -> None:
    store = Store.open(project)
    with failures_reported(store):
        current = project.settings.schedule.current_month()
    for month in filter(None, (first, last)):
        if month >= current:
            raise InputError(f"{label(month)} has not ended, and a month's results are as of its last day.")
        if month.year < 1900:
            raise InputError(f"{label(month)} is before 1900.")
    with progress_bar() as expect, failures_reported(store):
        plan = _loaded(store)
        with store.in_use():
            published = last_publication(store)
            asked = plan.months_between(first, last, published)
        # A month that was let through before needs no new permission, unless it is asked for by name.
        waiting = [m for m in asked if plan.late(m, by_name=bool(last)) and (last or m not in published.months)]
        months = [month for month in asked if allow_incomplete or month not in waiting]
        if asked and not months:
            raise incomplete_error(plan, waiting)
        expect([*plan.stages, "warehouse", "report"])
        lines = _bring_up_to_date(plan, months, allow_incomplete)
    click.echo("\n".join(lines))
    if len(months) < len(asked):
        with failures_reported(store):
            raise incomplete_error(plan, waiting)
    report_overdue(store, last_publication(store))


def _loaded(store: Store) -> Plan:
    """The months are known only from the data, so it is read first. The job then finds every file in the store."""
    last_publication(store)
    if os.environ.get(BROKER_VARIABLE):
        _dagster().load_inbox(store)
    with store.in_use():
        inputs = Inputs.read(store, log.info)
        if inputs.blocked:
            _dagster().load_inbox(store)  # It fails, and so Dagster shows why.
        plan = Plan(Inputs.valid(store, log.info) if inputs.blocked else inputs)
        for notice in plan.notices():
            log.warning(notice)
        plan.models  # noqa: B018 - A faulty model stops the run before any month is computed.
    return plan


def _bring_up_to_date(plan: Plan, months: list[date], allow_incomplete: bool) -> list[str]:
    """Run the months unless all is as the last run left it. Return the closing lines."""
    store, memo = plan.store, plan.store.root / "last_run.json"

    def state() -> list[object]:
        with store.in_use():
            return [state_of(plan, months), os.environ.get("DAGSTER_HOME"), str(store.root)]

    before = json.loads(memo.read_bytes()) if memo.exists() else {}
    if before.get("state") == state() and not any(store.locks.folder.glob("run-*")):
        log.info("Nothing has changed since the last run.")
        return list(before["lines"])
    if months:
        _dagster().run_months(plan, months, last_publication(store), allow_incomplete)
    else:
        with store.in_use():
            release(store, Run(unique("inbox")), log.info)
        tidy(store)
    lines = _closing_lines(store.project, months)
    if not plan.outdated(months, last_publication(store)):  # Another run may have published meanwhile.
        store.write(memo, json.dumps({"state": state(), "lines": lines}))
    return lines


def _closing_lines(project: Project, months: list[date]) -> list[str]:
    """What is published, and what needs attention."""
    from pd_pipeline.engine.status import month_notes
    from pd_pipeline.report.attention import headlines
    from pd_pipeline.report.results import open_results

    lines = [f"Published {describe_months(months) or 'no month'} in {project.warehouse}"]
    with open_results(project) as db:
        for note in month_notes(db):
            log.warning(note)
        (latest,) = db.execute("select max(month) from audit.months").fetchall()[0]
        if latest and project.settings.report.enabled:
            lines.append(f"Report: {project.reports / label(latest)}.html")
            if found := headlines(db, latest):
                further = [f"... and {len(found) - _MOST_FINDINGS} more in the report."] * (len(found) > _MOST_FINDINGS)
                lines.append(f"Needs attention in {label(latest)}:")
                lines += [f"  {printable(text)}" for text in found[:_MOST_FINDINGS] + further]
    return lines
