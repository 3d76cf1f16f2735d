"""The schema `input`, as views over the stored rows."""

from collections.abc import Mapping, Sequence

from pd_pipeline.core.database import Connection, create_view, empty_rows, identifier, parquet_scan
from pd_pipeline.core.project import Project
from pd_pipeline.core.schema import Table
from pd_pipeline.feeds.records import FeedLoad, FeedPart
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.tables.feed import SOURCE_COLUMNS, Feed
from pd_pipeline.feeds.tables.statements import STATEMENTS


def merged_columns(parts: Sequence[FeedPart]) -> dict[str, str]:
    """The further columns of all the parts, by name. One whose type differs among them is text."""
    kinds: dict[str, set[str]] = {}
    for part in parts:
        for name, kind in part.profile.columns.items():
            kinds.setdefault(name, set()).update([kind] if kind else [])
    return {name: "varchar" if len(kinds[name]) > 1 else next(iter(kinds[name]), "") for name in sorted(kinds)}


def _further(name: str, stored: str | None, wanted: str) -> str:
    value = identifier(name) if stored else "null"
    if stored == "double" and wanted == "varchar":
        value = f"regexp_replace({value}::varchar, '\\.0$', '')"
    return f"{value}::{wanted or 'double'} as {identifier(name)}"


def rows_of(
    project: Project, feed: Feed, parts: Sequence[FeedPart], columns: Mapping[str, str], file: str = "rows"
) -> str:
    """A query for the parts' rows, with the feed's columns, these further ones and the source of each row."""
    layouts: dict[tuple[tuple[tuple[str, str], ...], bool], list[FeedPart]] = {}
    for part in parts:
        layouts.setdefault((tuple(part.profile.columns.items()), part.is_joined), []).append(part)
    queries = []
    for (layout, is_joined), alike in layouts.items():
        further = [_further(name, dict(layout).get(name), kind) for name, kind in columns.items()]
        sources = ["source_file", "source_line", "other_sources" if is_joined else "null::varchar as other_sources"]
        scan = parquet_scan([project.store / part.folder / f"{file}.parquet" for part in alike])
        queries.append(f"select {', '.join([*map(identifier, feed.names), *further, *sources])} from {scan}")
    return " union all ".join(queries) or empty_rows(Table(feed.name, "", feed.key, feed.columns + SOURCE_COLUMNS))


def attach_feeds(db: Connection, project: Project, loads: Mapping[str, FeedLoad]) -> None:
    """Make a view per feed, and `input.statement_versions`, which adds the versions in force before a restatement."""
    db.execute("create schema if not exists input")
    for name, load in loads.items():
        create_view(db, f"input.{name}", rows_of(project, FEEDS[name], load.parts, load.columns))
    load = loads[STATEMENTS.name]
    versions = [part for part in load.parts if part.has_versions]
    earlier = f" union all {rows_of(project, STATEMENTS, versions, load.columns, 'versions')}" if versions else ""
    create_view(db, "input.statement_versions", f"from input.statements{earlier}")


def input_parts(load: FeedLoad) -> dict[str, str]:
    """A token per inbox file, which changes when its rows in force do."""
    return {file: token for part in load.parts for file, token in part.tokens.items()}
