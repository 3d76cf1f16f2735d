"""One file's first rows as they are found and as they load. Nothing is stored."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pd_pipeline.core.atomic import scratch
from pd_pipeline.core.checks.suites import suites_for
from pd_pipeline.core.database import identifier, parquet_scan
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.project import Project
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.advice.trials import SAMPLE_BYTES, Trials
from pd_pipeline.feeds.checks.feed_settings import checked_settings
from pd_pipeline.feeds.checks.problems import warning
from pd_pipeline.feeds.formats.limits import FileRefusedError
from pd_pipeline.feeds.formats.sources import Source, SourceFinder
from pd_pipeline.feeds.reader import read_source
from pd_pipeline.feeds.records import Check, FileLoad, FileRecord
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.values.spellings import EXACT

_ROWS = 10


@dataclass(frozen=True)
class Preview:
    """`found` are rows of the file after their line, and `loaded` rows of the feed under `names`."""

    load: FileLoad
    found: Sequence[Sequence[Any]]
    names: Sequence[str]
    loaded: Sequence[Sequence[Any]]
    checks: Sequence[Check]


def _find(project: Project, given: str) -> tuple[Path, str]:
    """The inbox file that a path, a name or the end of one means, and the name of any member or sheet within it."""
    files = {
        inbox.shown_name(path, project.root): path for feed in FEEDS for path in inbox.files_in(project.inbox / feed)
    }
    parts = Path(given).parts
    for count in range(len(parts), 0, -1):
        outer = Path(*parts[:count])
        found = [name for name, path in files.items() if path.absolute() == outer.absolute()]
        found = found or [name for name in files if f"/{name}".endswith(f"/{outer.as_posix()}")]
        if len(found) > 1:
            raise InputError(f"{given} may be {' or '.join(found[:5])}. Give more of its path.")
        if found:
            return files[found[0]], "/".join([found[0], *parts[count:]])
    hint = suggestion(Path(given).name, [Path(name).name for name in files])
    raise InputError(f"{given} is in no feed's folder, such as {project.inbox / 'statements'}.{hint}")


def previews(project: Project, given: str) -> Iterator[Preview]:
    path, wanted = _find(project, given)
    feed = FEEDS[path.relative_to(project.inbox).parts[0]]
    with scratch(project.staging) as folder:
        settings, name = checked_settings(project, feed), inbox.shown_name(path, project.root)
        trials = Trials(project, feed, settings, suites_for(project, "feeds", feed.name))
        for source in SourceFinder(feed, settings, folder, SAMPLE_BYTES).sources(path, name):
            if f"{source.name}/".startswith(f"{wanted}/"):
                yield _preview(project, source, folder, partial(trials.revise, path=path, name=name))


def _preview(project: Project, source: Source, folder: Path, revise: Callable[[FileRecord], None]) -> Preview:
    feed = source.search.feed
    try:
        opened = source.open and source.open()
        rows = list(zip(opened.lines, opened.rows, strict=False))[:_ROWS] if opened else []
    except FileRefusedError:
        rows = []
    found = [[line, *(cell.removesuffix(EXACT) for cell in row)] for line, row in rows]
    with project.connect() as db, scratch(folder) as staged:
        load = FileLoad(file=source.name, sha256="", size_bytes=0, folder="")
        record = read_source(db, source, load, suites_for(project, "feeds", feed.name), staged)
        names = [name for name in (*feed.names, *record.profile.columns) if name in record.given]
        query = (
            f"select source_line, {', '.join(map(identifier, names))} from {parquet_scan([staged / 'rows.parquet'])}"
        )
        loaded = db.execute(f"{query} order by all limit {_ROWS}").fetchall() if record.load.rows_loaded else []
    revise(record)
    notes = [(f"{cause} Another file must bring it.", name) for name, cause in record.lacking.items()]
    notes += [(f"only its first {SAMPLE_BYTES // 10**6} MB are read here.", "")] * source.is_sample
    checks = [warning(feed.name, source.name, "reading", cause, name or None) for cause, name in notes]
    return Preview(record.load, found, ["line", *names], loaded, [*checks, *record.checks, *record.stops])
