"""The commands that work on the inbox: check, run, ui and suggest-scorecard."""

import os
import socket
import sys
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING

import click

from pd_pipeline.cli.group import log, month_option, project_argument
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import describe_months, label

if TYPE_CHECKING:
    from pd_pipeline.core.project import Project
    from pd_pipeline.engine.inputs import Inputs
    from pd_pipeline.store.store import Store

_LOOPBACK = "127.0.0.1"


def _load_inbox(store: "Store") -> "Inputs":
    from pd_pipeline.engine.inputs import Inputs, load
    from pd_pipeline.feeds.tables import FEEDS

    return Inputs(store, {feed: load(store, feed, log.info) for feed in FEEDS})


@click.command()
@project_argument
def check(project: "Project") -> None:
    """Read and validate the inbox; publish nothing."""
    from pd_pipeline.cli.output import render_table
    from pd_pipeline.engine.plan import Plan
    from pd_pipeline.methods.registry import METHODS
    from pd_pipeline.store.store import Store

    store = Store.open(project)
    with store.in_use():
        inputs = _load_inbox(store)
        if files := [file for loaded in inputs.loads.values() for file in loaded.files]:
            counts = ["read", "loaded", "rejected", "skipped", "duplicate"]
            rows = [[file.file, *(getattr(file, f"rows_{name}") for name in counts)] for file in files]
            click.echo(render_table(["file", *counts], rows))
        if inputs.blocked:
            raise InputError(inputs.problems())
        plan = Plan(inputs)
        for notice in plan.notices():
            log.warning(notice)
    methods = ", ".join(name for name in plan.stages if name in METHODS)
    click.echo(
        f"The inbox is valid. Months: {describe_months(plan.covered_months) or 'none'}. Methods: {methods or 'none'}."
    )


def run_project(project: "Project", first: date | None, last: date | None) -> None:
    from pd_pipeline.cli.warming import warm_up
    from pd_pipeline.store.reading import open_warehouse

    current = project.settings.schedule.current_month()
    for month in (first, last):
        if month and month >= current:
            raise InputError(f"{label(month)} has not ended, and a month's results are as of its last day.")
        if month and month.year < 1900:
            raise InputError(f"{label(month)} is before 1900.")
    if first and last and first > last:
        raise InputError(f"--from {label(first)} is after --to {label(last)}.")
    warm_up(project)
    months = import_module("pd_pipeline.assets.launch").run_months(project, first, last)
    with open_warehouse(project) as db:
        stale = db.execute("select distinct month from audit.months where status = 'stale' order by month").fetchall()
    if stale:
        log.warning(
            f"Stale: inputs, settings or code have changed since {describe_months([row[0] for row in stale])} ran. "
            "They are marked in audit.months; a run with no month brings them up to date."
        )
    click.echo(f"Published {describe_months(months) or 'no month'} in {project.warehouse}")


@click.command()
@project_argument
@month_option("--month", help="Run this month alone.")
@month_option("--from", "first", help="The first month to run.")
@month_option("--to", "last", help="The last month to run.")
def run(project: "Project", month: date | None, first: date | None, last: date | None) -> None:
    """Load, validate, compute and publish.

    With no month, every month that the data covers. A month that is up to date is not computed again.
    """
    if month and (first or last):
        raise click.UsageError("Give either --month, or --from and --to.")
    run_project(project, month or first, month or last)


@click.command()
@project_argument
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True, help="The port on loopback.")
def ui(project: "Project", port: int) -> None:
    """Start Dagster's UI, schedule and sensor."""
    from pd_pipeline.core.project import PROJECT_VARIABLE
    from pd_pipeline.store.store import Store

    with socket.socket() as probe:
        if probe.connect_ex((_LOOPBACK, port)) == 0:
            raise InputError(f"Port {port} is in use. Choose another with --port.")
    store = Store.open(project)
    with store.in_use():
        _load_inbox(store)  # The partitions start where the data does.
    instance = import_module("pd_pipeline.assets.instance")
    instance.open_instance(store).dispose()
    home = instance.dagster_home(store)
    variables = {"DAGSTER_HOME": str(home), PROJECT_VARIABLE: str(project.root), "DAGSTER_DISABLE_TELEMETRY": "1"}
    command = ["dev", "--host", _LOOPBACK, "--port", str(port), "--module-name", "pd_pipeline.assets.definitions"]
    log.info(f"Dagster's UI is starting at http://{_LOOPBACK}:{port}. Stop it with Ctrl-C.")
    os.chdir(store.root)
    os.execve(sys.executable, [sys.executable, "-m", "dagster", *command], os.environ | variables)


@click.command()
@project_argument
@month_option("--month", help="The last month to learn from. Default: the last that the data covers.")
def suggest_scorecard(project: "Project", month: date | None) -> None:
    """Learn a scorecard and print it as settings.

    Paste the output into pd.toml to use it; the command itself changes no setting and no result.
    """
    from pd_pipeline.core.workspace import Workspace
    from pd_pipeline.engine.computing import Computer
    from pd_pipeline.engine.plan import Plan
    from pd_pipeline.methods.behaviour import suggest
    from pd_pipeline.store.store import Store

    store = Store.open(project)
    with store.in_use():
        inputs = _load_inbox(store)
        if inputs.blocked:
            raise InputError(inputs.problems())
        plan = Plan(inputs)
        if not (months := [month] if month else plan.covered_months[-1:]):
            raise InputError("The inbox holds no payment history to learn from.")
        with inputs.connect() as db:
            click.echo(suggest.suggest_scorecard(Workspace(db, project.settings, months, Computer(plan, "", log.info))))


COMMANDS = (check, run, ui, suggest_scorecard)
