"""The command `pull`."""

from datetime import date

import click

from pd_pipeline.cli.group import log, month_option, project_argument
from pd_pipeline.core.errors import InputError, RunError, suggestion
from pd_pipeline.core.months import add_months, label, month_range
from pd_pipeline.core.project import Project
from pd_pipeline.engine.alerts import notify
from pd_pipeline.store.store import Store


@click.command()
@project_argument
@month_option("--month", help="The month to pull. Default: the month just ended.")
@month_option("--from", "first", help="Pull every month from this one on, up to --month.")
@click.option("--source", "names", metavar="NAME", multiple=True, help="Pull only this source.")
@click.option("--replace", is_flag=True, help="Pull a month again, and replace its file.")
def pull(project: Project, month: date | None, first: date | None, names: tuple[str, ...], replace: bool) -> None:
    """Copy a month from your databases into the inbox.

    The queries are under [sources] in pd.toml. A month that was pulled before is kept.
    """
    from pd_pipeline.sources.pull import pull as pull_one

    sources = project.settings.sources
    if not sources:
        raise InputError("pd.toml has no [sources.NAME]. For its keys: pd-pipeline help settings sources")
    for name in (name for name in names if name not in sources):
        raise InputError(f"No source is named {name!r}.{suggestion(name, sources)}")
    last = month or add_months(project.settings.schedule.current_month(), -1)
    if first and first > last:
        raise InputError(f"--from {label(first)} is after {label(last)}.")
    store, failures = Store.open(project), list[InputError | RunError]()
    with store.in_use():
        for name in names or sources:  # A database that is down does not hold up the others.
            try:
                for own in month_range(first or last, last):
                    log.info(f"{name}: pulling {label(own)}")
                    pulled = pull_one(store, name, own, replace)
                    click.echo(pulled.text + " To pull it again, give --replace." * (pulled.rows is None))
            except (InputError, RunError) as error:
                failures.append(error)
    if failures:
        message = "\n".join(dict.fromkeys(map(str, failures)))
        notify(project, "failed", f"A pull for {project.root} failed.\n{message}")
        raise type(failures[0])(message)
