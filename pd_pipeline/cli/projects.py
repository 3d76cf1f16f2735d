"""The commands that start a project: demo and init."""

from pathlib import Path

import click

from pd_pipeline.cli.group import log
from pd_pipeline.cli.run import run_project
from pd_pipeline.engine.projects import open_project

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command()
@click.argument("folder", metavar="[DIR]", type=_FOLDER, default="demo")
def demo(folder: Path) -> None:
    """Write a synthetic sample project and run it."""
    from pd_pipeline.demo.economy import CLOSED_MONTH, FIRST_MONTH_RUN
    from pd_pipeline.demo.project import write_demo
    from pd_pipeline.demo.summary import summarise
    from pd_pipeline.engine.sign_off import close_month
    from pd_pipeline.store.closings import closed_months

    log.info(f"Writing a synthetic economy to {folder}")
    write_demo(folder)
    project = open_project(folder)
    run_project(project, FIRST_MONTH_RUN, None)
    if CLOSED_MONTH not in closed_months(project):
        close_month(project, CLOSED_MONTH, "Demo (synthetic)", "The data is synthetic")
    click.echo(summarise(project, folder))


@click.command()
@click.argument("folder", metavar="DIR", type=_FOLDER)
def init(folder: Path) -> None:
    """Start a project: pd.toml and a template per feed.

    Files that are already there are left as they are.
    """
    from pd_pipeline.cli.templates import write_templates

    written = write_templates(folder)
    click.echo("\n".join(f"Wrote {path}" for path in written) or f"{folder} has every file already.")
    click.echo(f"\nPut your extracts in {folder / 'inbox' / '<feed>'}, then: pd-pipeline run {folder}")


COMMANDS = (demo, init)
