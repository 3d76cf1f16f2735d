"""The commands that read the warehouse."""

import io
import shutil
import sys
from datetime import date
from textwrap import indent
from typing import TYPE_CHECKING

import click

from pd_pipeline.cli.group import month_option, project_argument
from pd_pipeline.cli.output import fitted_table, render_table, write_csv, write_json
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.wording import printable

if TYPE_CHECKING:
    from pd_pipeline.core.project import Project


@click.command()
@project_argument
@click.argument("query")
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True)
def sql(project: "Project", query: str, form: str) -> None:
    """Query the warehouse, read-only.

    Start with: from answers.obligors. A table rounds numbers and fits the terminal. CSV and JSON keep every digit
    and column, in UTF-8. Of several SELECTs, the last is shown.
    """
    import duckdb

    from pd_pipeline.core.sandbox import parse_script, seal
    from pd_pipeline.store.warehouse import open_warehouse

    with open_warehouse(project) as db:
        seal(db)
        try:
            for statement in parse_script(query):
                result = db.execute(statement)
            names = [column[0] for column in result.description or ()]
            rows = (row for batch in iter(lambda: result.fetchmany(10_000), []) for row in batch)
            if form == "table":
                # A file or a pipe has no width, and gets the whole table unless COLUMNS is set.
                click.echo(fitted_table(names, list(rows), shutil.get_terminal_size((sys.maxsize, 0)).columns))
            else:
                if isinstance(sys.stdout, io.TextIOWrapper):  # Windows would write a code page that lacks letters.
                    sys.stdout.reconfigure(encoding="utf-8", newline="\n")
                (write_csv if form == "csv" else write_json)(names, rows, sys.stdout)
        except duckdb.Error as error:
            raise InputError(str(error)) from None


@click.command()
@project_argument
@click.argument("entity")
@month_option("--month", help="Default: the latest in which the entity has a row.")
@click.option("--facility", help="Show this facility's provision for every month of its life.")
def explain(project: "Project", entity: str, month: date | None, facility: str | None) -> None:
    """Show an entity's final PD, and how each method came to its own.

    ENTITY is an entity_id or a portfolio_id.
    """
    from pd_pipeline.report import explanation

    sections = explanation.explain(project, entity, month, facility)
    for title, blocks in sections:
        click.secho(printable(title), bold=True)
        parts = [printable(block) if isinstance(block, str) else f"\n{render_table(*block)}\n" for block in blocks]
        click.echo(indent("\n".join(parts).replace("\n\n\n", "\n\n").rstrip(), "  ") + "\n")


COMMANDS = (sql, explain)
