"""Letting a later file restate an earlier one. This is settled once, so that no query of a feed pays for it."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from pydantic import TypeAdapter

from pd_pipeline.core.atomic import commit_folder, scratch
from pd_pipeline.core.database import PARQUET_OPTIONS, Connection, literal, parquet_scan, scalar
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.feeds.profiles import profile
from pd_pipeline.feeds.records import FileRecord, Part
from pd_pipeline.feeds.tables import STATEMENTS, Feed
from pd_pipeline.feeds.views import merged_columns, rows_of

_PARTS = TypeAdapter(list[Part])


def _overlapping(records: Sequence[FileRecord]) -> list[list[FileRecord]]:
    """Groups of files that may share a key, because their dates overlap; each in name order."""
    groups: list[list[FileRecord]] = []
    reach = date.min
    for record in sorted(records, key=lambda record: record.profile.key_dates or (date.min, date.max)):
        first, last = record.profile.key_dates or (date.min, date.max)
        if not groups or first > reach:
            groups.append([])
        groups[-1].append(record)
        reach = max(reach, last)
    return [sorted(group, key=lambda record: record.load.file) for group in groups]


def _whole(record: FileRecord) -> Part:
    return Part(folder=record.load.folder, tokens={record.load.file: record.load.folder}, profile=record.profile)


def parts_in_force(project: Project, feed: Feed, records: Sequence[FileRecord]) -> tuple[list[Part], list[str]]:
    """The feed's rows in force, and the folders in the store that this took."""
    parts, folders = [], []
    lag = project.settings.statement_lag_days if feed is STATEMENTS else 0
    for group in _overlapping([record for record in records if record.load.rows_loaded]):
        if len(group) == 1:
            parts.append(_whole(group[0]))
            continue
        folder = f"feeds/{feed.name}/{fingerprint([record.load.folder for record in group], lag)}"
        if not (project.store / folder).exists():
            with scratch(project.staging) as staged, project.connect() as db:
                settled = _settle(db, project, feed, [_whole(record) for record in group], staged, folder, lag)
                (staged / "parts.json").write_bytes(_PARTS.dump_json(settled))
                commit_folder(staged, project.store / folder)
        parts += _PARTS.validate_json((project.store / folder / "parts.json").read_bytes())
        folders.append(folder)
    return parts, folders


def _settle(
    db: Connection, project: Project, feed: Feed, files: list[Part], staged: Path, folder: str, lag: int
) -> list[Part]:
    """Files that lose no row stay as they are; what is left of the others becomes one new part."""
    key = ", ".join(feed.key)
    names = [name for part in files for name in part.tokens]
    everything = rows_of(project, feed, files, {})
    known = f"coalesce(published_date, statement_date + {lag})" if feed is STATEMENTS else "null::date"
    # A statement that a later file restates stays in force, as a version, until the restatement is published.
    db.execute(
        f"""create or replace table restated as
        select source_file, source_line, coalesce({known} < min({known}) over later, false) as is_version
        from ({everything})
        where hash({key}) in (select hash({key}) from ({everything}) group by all having count(*) > 1)
        window later as (partition by {key} order by source_file rows between 1 following and unbounded following)
        qualify count(*) over later > 0"""
    )
    losses: Mapping[str, int] = dict(
        db.execute("select source_file, sum(hash(source_line)) from restated group by all").fetchall()
    )
    cut = [part for part, name in zip(files, names, strict=True) if name in losses]
    if not cut:
        return files
    columns = merged_columns(cut)
    rows = f"from ({rows_of(project, feed, cut, columns)})"
    queries = {"rows": f"{rows} anti join restated using (source_file, source_line)"}
    if scalar(db, "select bool_or(is_version) from restated"):
        queries["versions"] = f"{rows} semi join (from restated where is_version) using (source_file, source_line)"
    for name, query in queries.items():
        db.execute(f"copy ({query}) to {literal(str(staged / f'{name}.parquet'))} ({PARQUET_OPTIONS})")
    rest = Part(
        folder=folder,
        tokens={name: fingerprint(token, losses[name]) for part in cut for name, token in part.tokens.items()},
        profile=profile(db, feed, parquet_scan([staged / f"{name}.parquet" for name in queries]), columns),
        has_versions="versions" in queries,
    )
    return [rest, *(part for part in files if part not in cut)]
