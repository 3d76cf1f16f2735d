"""The commands that keep a project going: ui, status, close and reopen."""

import sys
from datetime import date
from importlib import import_module

import click

from pd_pipeline.cli.group import log, month_option, project_argument
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.sign_off import close_month, reopen_month
from pd_pipeline.engine.status import project_status
from pd_pipeline.store.store import Store


def _not_blank(context: click.Context, parameter: click.Parameter, text: str) -> str:
    if not text.strip():
        raise click.BadParameter("it cannot be empty.")
    return text.strip()


@click.command()
@project_argument
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True, help="The port on loopback.")
def ui(project: Project, port: int) -> None:
    """Start Dagster's UI, schedule and sensors."""
    servers = import_module("pd_pipeline.assets.servers")
    if servers.is_listening(port):
        raise InputError(f"Port {port} is in use. Choose another with --port.")
    store = Store.open(project)
    with store.in_use():
        Inputs.read(store, log.info)  # The partitions start where the data does.
    log.info(f"Dagster's UI is starting at http://{servers.LOOPBACK}:{port}. Stop it with Ctrl-C.")
    servers.serve(store, port)


@click.command()
@project_argument
def status(project: Project) -> None:
    """Say whether the project is healthy, for a person or a monitor.

    Exit 0 if it is. Exit 1 if the last run failed or was killed, a month is stale or overdue, or nothing is published.
    """
    facts, problems = project_status(project)
    click.echo("\n".join([*facts, *(f"PROBLEM: {problem}" for problem in problems)] + ["OK"] * (not problems)))
    sys.exit(1 if problems else 0)


@click.command()
@project_argument
@month_option("--month", required=True, help="The month to close.")
@click.option("--by", metavar="NAME", required=True, callback=_not_blank, help="Who signs it off.")
def close(project: Project, month: date, by: str) -> None:
    """Sign a month off: its published rows and its report no longer change."""
    from pd_pipeline.report.page import write_report

    for note in close_month(project, month, by, write_report):
        log.warning(note)
    click.echo(
        f"Closed {label(month)}. Its rows and report are in {project.closed / label(month)}; back that folder up."
    )


@click.command()
@project_argument
@month_option("--month", required=True, help="The month to reopen.")
@click.option("--by", metavar="NAME", required=True, callback=_not_blank, help="Who reopens it.")
@click.option("--reason", required=True, callback=_not_blank, help="Why, for the audit trail.")
def reopen(project: Project, month: date, by: str, reason: str) -> None:
    """Let a closed month be computed again. The closed version is kept."""
    reopen_month(project, month, by, reason)
    click.echo(f"Reopened {label(month)}. The next run computes it again; the signed rows stay in the schema closed.")


COMMANDS = (ui, status, close, reopen)
