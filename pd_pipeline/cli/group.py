"""What all commands share: messages, exit codes and argument types."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from pd_pipeline import __version__
from pd_pipeline.cli.progress import Lines
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import parse_month
from pd_pipeline.engine.projects import open_project

if TYPE_CHECKING:
    from pd_pipeline.core.project import Project

log = logging.getLogger("pd_pipeline")
_PROJECT = "pd_pipeline.project"
_Command = TypeVar("_Command", bound=Callable[..., None])


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        log.handlers, log.propagate = [Lines()], False
        log.setLevel(logging.INFO)
        # The libraries make millions of objects that live to the end. Searching them for cycles takes a second.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        # After each small matrix product, numpy's threads would otherwise spin while they wait for the next.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
        if isinstance(sys.stdout, io.TextIOWrapper):  # A console's encoding may lack a name's letters.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            from pd_pipeline.engine.failures import explain_damage, explain_failure

            known = explain_failure(error)
            # A fault in Dagster's own files arrives as a message that holds its trace.
            if _PROJECT in ctx.meta and (not known or "Stack Trace:" in known[0]):
                known = explain_damage(ctx.meta[_PROJECT]) or known
            if not known:
                raise
            click.echo(known[0], err=True)
            ctx.exit(known[1])


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="pd-pipeline")
def main() -> None:
    """Probability of default by five methods, from monthly extracts to one DuckDB file.

    Exit 0 is success, 2 is bad input or settings, and 1 is anything else.
    """


def _open_project(context: click.Context, parameter: click.Parameter, folder: Path) -> "Project":
    context.meta[_PROJECT] = project = open_project(folder)
    return project


def _month(context: click.Context, parameter: click.Parameter, text: str | None) -> date | None:
    try:
        return None if text is None else parse_month(text)
    except InputError as error:
        raise click.BadParameter(str(error)) from None


project_argument = click.argument("project", metavar="DIR", type=click.Path(path_type=Path), callback=_open_project)


def month_option(*names: str, help: str, required: bool = False) -> Callable[[_Command], _Command]:
    return click.option(*names, metavar="YYYY-MM", callback=_month, help=help, required=required)
