"""The commands that sign a month off and prove it: close, reopen and verify."""

import sys
from datetime import date
from typing import TYPE_CHECKING

import click

from pd_pipeline.cli.group import log, month_option, project_argument
from pd_pipeline.core.months import label
from pd_pipeline.core.wording import printable

if TYPE_CHECKING:
    from pd_pipeline.core.project import Project


def _not_blank(context: click.Context, parameter: click.Parameter, text: str | None) -> str | None:
    if text is not None and not text.strip():
        raise click.BadParameter("it cannot be empty.")
    return text and text.strip()


@click.command()
@project_argument
@month_option("--month", required=True, help="The month to close.")
@click.option("--by", metavar="NAME", required=True, callback=_not_blank, help="Who signs it off.")
@click.option("--accept", metavar="REASON", callback=_not_blank, help="Sign in spite of the month's findings.")
def close(project: "Project", month: date, by: str, accept: str | None) -> None:
    """Sign a month off: its rows, its report and its inputs are sealed.

    It prints the month's findings, and a seal to quote in the minutes.
    """
    from pd_pipeline.engine.findings import in_words
    from pd_pipeline.engine.sign_off import close_month

    closing = close_month(project, month, by, accept)
    for finding in closing.findings:
        log.warning(f"Finding, {printable(in_words(finding))}")
    click.echo(f"Closed {label(month)}. Its rows and report are in {project.closed / label(month)}.")
    click.echo(f"Its inputs are beside them: back up all of {project.closed}.")
    click.echo(f"Seal: {closing.seal}")


@click.command()
@project_argument
@month_option("--month", required=True, help="The month to reopen.")
@click.option("--by", metavar="NAME", required=True, callback=_not_blank, help="Who reopens it.")
@click.option("--reason", required=True, callback=_not_blank, help="Why, for the audit trail.")
def reopen(project: "Project", month: date, by: str, reason: str) -> None:
    """Let a closed month be computed again. The closed version is kept."""
    from pd_pipeline.engine.sign_off import reopen_month

    reopen_month(project, month, by, reason)
    click.echo(f"Reopened {label(month)}. The next run computes it again; the signed rows stay in the schema closed.")


@click.command()
@project_argument
@month_option("--month", help="Default: every closed month.")
def verify(project: "Project", month: date | None) -> None:
    """Prove closed months: check every hash, and compute each again from its kept inputs.

    Exit 2 if one is damaged or differs. It needs only the folder closed/, and changes no result.
    """
    from pd_pipeline.engine import proof

    verdicts = []
    for verdict in proof.verify(project, month, log.debug):
        verdicts.append(verdict.is_sound)
        lines = [f"{verdict.name}: {verdict.summary}", *(f"  {line}" for line in verdict.details)]
        click.echo("\n".join(printable(part) for line in lines for part in line.splitlines()), err=not verdict.is_sound)
    if not verdicts:
        click.echo("No month is closed.")
    sys.exit(0 if all(verdicts) else 2)


COMMANDS = (close, reopen, verify)
