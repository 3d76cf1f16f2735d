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
@click.option("--models", is_flag=True, help="Write the model document instead: each model, and how well it has done.")
def report(project: "Project", month: date | None, models: bool) -> None:
    """Write a month's report as one HTML file, and its figures as an Excel workbook."""
    if models:
        from pd_pipeline.report.models.document import write_model_document

        click.echo(f"Wrote {write_model_document(project, month)}")
        return
    from pd_pipeline.report.page import write_report

    page = write_report(project, month, with_workbook=True)
    click.echo(f"Wrote {page}\nWrote {page.with_suffix('.xlsx')}")
