"""Loading a feed. A file is read and validated once, and its rows are kept under its fingerprint."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from pd_pipeline.atomic import commit_folder, scratch, write_text
from pd_pipeline.database import Connection
from pd_pipeline.errors import InputError, suggestion
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.header import HeaderSearch, plain_name
from pd_pipeline.feeds.inbox import InboxFile
from pd_pipeline.feeds.limits import FileRefusedError
from pd_pipeline.feeds.plausibility import mixed_types, thin_months
from pd_pipeline.feeds.problems import warning
from pd_pipeline.feeds.reading import read_file
from pd_pipeline.feeds.records import Check, FeedLoad, FileLoad, FileRecord, Part
from pd_pipeline.feeds.restating import parts_in_force
from pd_pipeline.feeds.tables import FEEDS, Feed
from pd_pipeline.feeds.views import merged_columns
from pd_pipeline.fingerprint import code_version, fingerprint
from pd_pipeline.project import Project
from pd_pipeline.settings.feeds import FeedSettings, FileSettings
from pd_pipeline.validation.suites import Suite, suites_for

_RECORD = "file.json"
_BEING_WRITTEN = "it is still being written. Run again when it is complete."


def _error(feed: Feed, file: str, name: str, cause: str, column: str | None = None) -> Check:
    return Check(subject=feed.name, file=file, name=name, column=column, severity="error", passed=False, cause=cause)


def _check_settings(feed: Feed, settings: FileSettings) -> None:
    named = {
        key: getattr(settings, key) for key in ("columns", "constants", "from_file_name", "from_title", "thousands")
    }
    for key, names in named.items():
        for name in () if isinstance(names, bool) else names:
            if name not in feed.names and (not feed.open or name != plain_name(name)):
                hint = suggestion(name, feed.names) or f" Its columns are {', '.join(feed.names)}."
                raise InputError(f"pd.toml, feeds.{feed.name}.{key}: the feed has no column {name!r}.{hint}")


def _stored(
    db: Connection,
    project: Project,
    file: InboxFile,
    search: HeaderSearch,
    suites: Sequence[Suite],
    progress: Callable[[], None],
) -> FileRecord:
    """The file's record, from the store if it was read before. A refusal is not kept, since it may be a passing one."""
    settings = search.settings.model_dump(exclude={"max_rejected_share"})
    token = fingerprint(code_version(), file.name, file.sha256, settings, [suite.expectations for suite in suites])
    load = FileLoad(
        file=file.name, sha256=file.sha256, size_bytes=file.stamp[0], folder=f"feeds/{search.feed.name}/{token}"
    )
    if (project.store / load.folder / _RECORD).exists():
        return FileRecord.model_validate_json((project.store / load.folder / _RECORD).read_bytes())
    progress()
    with scratch(project.staging) as staged, scratch(project.staging) as spare:
        try:
            if file.name.lower().endswith((".csv", ".tsv", ".txt")) and inbox.is_open_for_writing(file.path):
                raise FileRefusedError(
                    "another program has it open for writing. Close it there, or wait until it is complete."
                )
            try:
                record = read_file(db, file, load, search, suites, staged, spare)
            finally:
                if not file.has_settled():
                    raise FileRefusedError(_BEING_WRITTEN)
        except FileRefusedError as refusal:
            return FileRecord(
                load=load,
                refused=True,
                checks=[_error(search.feed, file.name, "readable", str(refusal), refusal.column)],
            )
        (staged / _RECORD).write_text(record.model_dump_json(), encoding="utf-8")
        commit_folder(staged, project.store / load.folder)
    return record


def _verdict(feed: Feed, record: FileRecord, allowed: float) -> list[Check]:
    """What stops the run on this file's account: a refusal, a rule on the whole file, or too many rejected rows."""
    load = record.load
    stops = [
        check for check in record.checks if check.severity == "error" and not check.passed and not check.failing_rows
    ]
    rows = load.rows_read - load.rows_skipped
    if load.rows_rejected and load.rows_rejected / rows > allowed:
        cause = (
            f"{load.rows_rejected:,} of {rows:,} rows ({load.rows_rejected / rows:.2%}) are rejected. Correct them, or to go on "
            f"without them raise max_rejected_share under [feeds.{feed.name}], now {allowed:g}."
        )
        stops.append(_error(feed, load.file, "max_rejected_share", cause))
    return stops


def _sort_files(project: Project, feed: Feed) -> tuple[list[Path], list[Check]]:
    """The files to read, and what is to be said of the others."""
    readable, checks = [], []
    for path in inbox.files_in(project.inbox / feed.name):
        name = inbox.shown_name(path, project.root)
        if name.lower().endswith(inbox.UNFINISHED_SUFFIXES):
            checks.append(_error(feed, name, "readable", _BEING_WRITTEN))
        elif not name.lower().endswith(inbox.SUFFIXES):
            checks.append(
                warning(
                    feed.name,
                    name,
                    "known_type",
                    f"it is not read: its name ends in none of {' '.join(inbox.SUFFIXES)}.",
                )
            )
        elif not path.is_file():
            checks.append(_error(feed, name, "readable", "it is a broken link, or not a regular file."))
        else:
            readable.append(path)
    return readable, checks


def load_feed(project: Project, name: str, db: Connection, progress: Callable[[str], None]) -> FeedLoad:
    """Bad data does not raise: it gives a load that is blocked, with every problem among its checks."""
    feed = FEEDS[name]
    settings: FeedSettings = {str(key): value for key, value in project.settings.feeds.items()}.get(
        name, FeedSettings()
    )
    for section in (settings, *settings.files.values()):
        _check_settings(feed, section)
    paths, checks = _sort_files(project, feed)
    blocked = any(check.severity == "error" for check in checks)
    suites = suites_for(project, "feeds", name)
    hashes = f"feeds/{name}/hashes.json"
    seen = json.loads((project.store / hashes).read_bytes()) if (project.store / hashes).exists() else {}
    records, settled = [], {}
    for number, path in enumerate(paths, 1):
        shown = inbox.shown_name(path, project.root)
        try:
            file = InboxFile.look_at(path, shown, seen.get(shown))
        except (PermissionError, FileNotFoundError) as error:
            checks.append(_error(feed, shown, "readable", f"it cannot be opened: {error.strerror}."))
            blocked = True
            continue
        own = settings.for_file(shown.removeprefix(f"inbox/{name}/"))
        message = f"{name}: reading {shown} ({number} of {len(paths)})"
        record = _stored(db, project, file, HeaderSearch(feed, own, path.name), suites, partial(progress, message))
        stops = _verdict(feed, record, own.max_rejected_share)
        blocked = blocked or bool(stops)
        checks += [*record.checks, *(check for check in stops if check not in record.checks)]
        records.append(record)
        settled |= {} if record.refused else {shown: [file.stamp, file.sha256]}
    if settled != seen:
        write_text(project.store / hashes, json.dumps(settled), project.staging)
    parts, folders = parts_in_force(db, project, feed, records)
    months = _months(parts)
    spans = [part.profile.dates for part in parts if part.profile.dates]
    last_date = max((last for _, last in spans), default=None)
    return FeedLoad(
        feed=name,
        fingerprint=fingerprint([(part.folder, part.tokens) for part in parts]),
        blocked=blocked,
        files=[record.load for record in records],
        checks=[
            *checks,
            *mixed_types(feed, records),
            *thin_months(feed, {month: n for month, (n, _) in months.items()}, last_date),
        ],
        parts=parts,
        columns=merged_columns(parts),
        paths=[hashes, *folders, *(record.load.folder for record in records)],
        digests={month: fingerprint(total) for month, total in months.items()},
        first_date=min((first for first, _ in spans), default=None),
        last_date=last_date,
    )


def _months(parts: Sequence[Part]) -> dict[str, tuple[int, int]]:
    totals: dict[str, tuple[int, int]] = {}
    for part in parts:
        for month, (rows, digest) in part.profile.months.items():
            before = totals.get(month, (0, 0))
            totals[month] = before[0] + rows, before[1] + digest
    return dict(sorted(totals.items()))
