"""The command `check`."""

from typing import TYPE_CHECKING

import click

from pd_pipeline.cli.group import log, project_argument
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import describe_months
from pd_pipeline.core.wording import counted, printable

if TYPE_CHECKING:
    from collections.abc import Sequence

    from pd_pipeline.core.project import Project
    from pd_pipeline.feeds.records import Check, FileLoad

_COLUMNS_SHOWN, _CELL_WIDTH = 14, 24


def _counts(files: "Sequence[FileLoad]") -> str:
    from pd_pipeline.cli.output import render_table

    fields = {name: f"rows_{name}" for name in ("read", "loaded", "rejected", "skipped", "duplicate")}
    if any(file.query_rows_in is not None for file in files):
        fields |= {"into query": "query_rows_in", "out of it": "query_rows_out"}
    return render_table(
        ["file", *fields], [[file.file, *(getattr(file, f) for f in fields.values())] for file in files]
    )


def _first_columns(names: "Sequence[str]", rows: "Sequence[Sequence[object]]") -> str:
    """Cells with all their digits, since it is their reading that is on trial."""
    from pd_pipeline.cli.output import render_table

    def text(cell: object) -> str:
        whole = "" if cell is None else str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
        return whole if len(whole) <= _CELL_WIDTH else whole[: _CELL_WIDTH - 1] + "…"

    width = min(len(names), _COLUMNS_SHOWN + 1)
    table = render_table(names[:width], [[*map(text, row), *[""] * width][:width] for row in rows])
    return table + f"\n... and {counted(len(names) - width, 'more column')}" * (len(names) > width)


def _show(project: "Project", file: str) -> None:
    from pd_pipeline.feeds.advice.preview import previews
    from pd_pipeline.feeds.checks.problems import describe, stop_the_run

    checks: list[Check] = []
    for preview in previews(project, file):
        click.secho(printable(f"{preview.load.file}, as found"), bold=True)
        places = range(1, max(map(len, preview.found), default=1))
        click.echo(_first_columns(["line", *map(str, places)], preview.found))
        click.secho("\nAs loaded", bold=True)
        click.echo(_first_columns(preview.names, preview.loaded) if preview.loaded else "No row.")
        click.echo(f"\n{_counts([preview.load])}\n")
        checks += preview.checks
    if stop_the_run(checks):
        raise InputError(describe(checks))
    if problems := describe(checks):
        log.warning(problems)


@click.command()
@project_argument
@click.option("--show", "file", metavar="FILE", help="Print this inbox file's first rows, as found and as loaded.")
def check(project: "Project", file: str | None) -> None:
    """Read and validate the inbox; publish nothing."""
    from pd_pipeline.engine.inputs import Inputs
    from pd_pipeline.engine.plan import Plan
    from pd_pipeline.feeds.checks.problems import PASSED_OVER
    from pd_pipeline.methods.registry import METHODS
    from pd_pipeline.store.store import Store

    store = Store.open(project)
    with store.in_use():
        if file:
            _show(project, file)
            return
        inputs = Inputs.read(store, log.info)
        if files := [one for loaded in inputs.loads.values() for one in loaded.files]:
            click.echo(_counts(files))
        if inputs.blocked:
            raise InputError(inputs.problems())
        plan = Plan(inputs)
        for notice in plan.notices():
            log.warning(notice)
        checks = [*(one for loaded in inputs.loads.values() for one in loaded.checks), *inputs.warnings()]
    verdict = "The inbox is valid."
    if unread := [printable(str(one.file)) for one in checks if one.name in PASSED_OVER]:
        names = ", ".join(unread[:5]) + ", ..." * (len(unread) > 5)
        verdict = f"{counted(len(unread), 'file was', 'files were')} passed over: {names}. What was read is valid."
    methods = ", ".join(name for name in plan.stages if name in METHODS)
    click.echo(f"{verdict} Months: {describe_months(plan.covered_months) or 'none'}. Methods: {methods or 'none'}.")
