"""The commands that keep a project going: ui and status."""

import sys
from importlib import import_module

import click

from pd_pipeline.cli.group import log, project_argument
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.project import Project
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.status import project_status
from pd_pipeline.store.store import Store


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


COMMANDS = (ui, status)
