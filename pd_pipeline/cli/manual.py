"""The command `help`: the reference that an installed user has, from the declarations."""

import textwrap
from collections.abc import Iterator

import click

from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.schema import Table
from pd_pipeline.core.settings.reference import entries
from pd_pipeline.engine.catalogue import RANKS, catalogue
from pd_pipeline.engine.projects import ProjectSettings
from pd_pipeline.feeds.tables import FEEDS


def _entry(name: str, text: str) -> str:
    return f"{name}\n{textwrap.fill(text, 110, initial_indent='    ', subsequent_indent='    ')}"


def _columns(table: Table) -> Iterator[str]:
    yield f"{table.comment} One row per {', '.join(table.key)}.\n"
    for column in table.columns:
        values = f" One of: {', '.join(column.values)}." if column.values else ""
        yield _entry(f"{column.name} ({column.type}{', required' * column.required})", column.comment + values)


def _settings(name: str | None) -> Iterator[str]:
    known = list(entries(ProjectSettings))
    chosen = [one for one in known if name in (None, one.key, one.section.partition(".")[0])]
    if not chosen:
        names = {word for one in known for word in (one.key, one.section)}
        raise InputError(f"No section or key is named {name!r}.{suggestion(name or '', names)}")
    for one in chosen:
        yield _entry(f"{one.section}.{one.key}".lstrip(".") + f" = {one.default}" * bool(one.default), one.description)


def _ranks(only: str | None) -> Iterator[str]:
    """Unless one rank is asked for, only the answers are described, so that they stay on the first screen."""
    for rank, text in RANKS.items():
        own = [entry for entry in catalogue() if entry.rank == rank]
        if rank == (only or "answers"):
            yield from (f"{rank.upper()}. {text}", *(_entry(entry.name, entry.table.comment) for entry in own), "")
        elif not only:
            names = ", ".join(entry.name for entry in own)
            yield from (_entry(f"{rank.upper()}. {text}", f"{names}. More: pd-pipeline help tables {rank}"), "")


@click.command("help")
@click.argument("topic", type=click.Choice(["settings", "feeds", "tables"]))
@click.argument("name", required=False)
def manual(topic: str, name: str | None) -> None:
    """Describe the settings, the feeds or the result tables.

    NAME narrows it to one section, key, feed, rank or table, as in: pd-pipeline help feeds payments
    """
    tables = dict[str, Table](FEEDS) if topic == "feeds" else {entry.name: entry.table for entry in catalogue()}
    further = f"For the columns of one: pd-pipeline help {topic} NAME"
    if topic == "settings":
        lines = list(_settings(name))
    elif topic == "tables" and (name is None or name in RANKS):
        lines = [*_ranks(name), further]
    elif name is None:
        lines = [*(_entry(own, table.comment) for own, table in tables.items()), "", further]
    elif table := tables.get(name) or tables.get(f"answers.{name}"):
        lines = list(_columns(table))
    else:
        raise InputError(f"None of the {topic} is named {name!r}.{suggestion(name, tables)}")
    click.echo("\n".join(lines))
