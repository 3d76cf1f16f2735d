"""The command `report`."""

from datetime import date
from typing import TYPE_CHECKING

import click

from pd_pipeline.cli.group import month_option, project_argument

if TYPE_CHECKING:
    from pd_pipeline.core.project import Project


@click.command()
@project_argument
@month_option("--month", help="Default: the latest that is published.")
def report(project: "Project", month: date | None) -> None:
    """Write a month's report as one HTML file, and its figures as an Excel workbook."""
    from pd_pipeline.report.page import write_report

    page = write_report(project, month, with_workbook=True)
    click.echo(f"Wrote {page}\nWrote {page.with_suffix('.xlsx')}")
