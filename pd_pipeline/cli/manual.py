"""The command `help`: the reference that an installed user has, from the declarations."""

import textwrap
from collections.abc import Iterator

import click

from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.schema import Table
from pd_pipeline.core.settings.reference import entries
from pd_pipeline.engine.projects import ProjectSettings
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.audit_tables import AUDIT_TABLES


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


@click.command("help")
@click.argument("topic", type=click.Choice(["settings", "feeds", "tables"]))
@click.argument("name", required=False)
def manual(topic: str, name: str | None) -> None:
    """Describe the settings, the feeds or the result tables.

    NAME narrows it to one section, key, feed or table, as in: pd-pipeline help feeds payments
    """
    results = {table.name: table for stage in STAGES.values() for table in stage.tables}
    tables = dict[str, Table](FEEDS) if topic == "feeds" else results | {f"audit.{t.name}": t for t in AUDIT_TABLES}
    if topic == "settings":
        lines = list(_settings(name))
    elif name is None:
        lines = [_entry(own, table.comment) for own, table in tables.items()]
        lines.append(f"\nFor the columns of one: pd-pipeline help {topic} NAME")
    elif name in tables:
        lines = list(_columns(tables[name]))
    else:
        raise InputError(f"None of the {topic} is named {name!r}.{suggestion(name, tables)}")
    click.echo("\n".join(lines))
