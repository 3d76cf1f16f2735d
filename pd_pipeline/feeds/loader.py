"""Loading a feed: which files count, what stops the run, and which rows are in force."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings.feeds import FeedSettings, FileSettings
from pd_pipeline.core.validation.suites import suites_for
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.header import HeaderSearch, plain_name
from pd_pipeline.feeds.inbox import InboxFile
from pd_pipeline.feeds.plausibility import mixed_types, thin_months
from pd_pipeline.feeds.problems import error, warning
from pd_pipeline.feeds.records import Check, FeedLoad, FileRecord, Part
from pd_pipeline.feeds.stored_files import BEING_WRITTEN, StoredFiles
from pd_pipeline.feeds.tables import FEEDS, Feed
from pd_pipeline.feeds.versions import parts_in_force
from pd_pipeline.feeds.views import merged_columns


def _check_settings(feed: Feed, settings: FileSettings) -> None:
    named = {
        key: getattr(settings, key) for key in ("columns", "constants", "from_file_name", "from_title", "thousands")
    }
    for key, names in named.items():
        for name in () if isinstance(names, bool) else names:
            if name not in feed.names and (not feed.open or name != plain_name(name)):
                hint = suggestion(name, feed.names) or f" Its columns are {', '.join(feed.names)}."
                raise InputError(f"pd.toml, feeds.{feed.name}.{key}: the feed has no column {name!r}.{hint}")


def _verdict(feed: Feed, record: FileRecord, allowed: float) -> list[Check]:
    """What stops the run on this file's account: a refusal, a rule on the whole file, or too many rejected rows."""
    load = record.load
    stops = [
        check for check in record.checks if check.severity == "error" and not check.passed and not check.failing_rows
    ]
    rows = load.rows_read - load.rows_skipped
    if load.rows_rejected and load.rows_rejected / rows > allowed:
        cause = (
            f"{load.rows_rejected:,} of {rows:,} rows ({load.rows_rejected / rows:.2%}) are rejected. Correct them, "
            f"or to go on without them raise max_rejected_share under [feeds.{feed.name}], now {allowed:g}."
        )
        stops.append(error(feed.name, load.file, "max_rejected_share", cause))
    return stops


def _look_at(project: Project, feed: Feed, seen: Mapping[str, Any]) -> tuple[list[InboxFile], list[Check]]:
    """The files to read, and what is to be said of the others."""
    readable, checks = {}, []
    for path in inbox.files_in(project.inbox / feed.name):
        name = inbox.shown_name(path, project.root)
        if name.lower().endswith(inbox.UNFINISHED_SUFFIXES):
            checks.append(error(feed.name, name, "readable", BEING_WRITTEN))
        elif not name.lower().endswith(inbox.SUFFIXES):
            cause = f"it is not read: its name ends in none of {' '.join(inbox.SUFFIXES)}."
            checks.append(warning(feed.name, name, "known_type", cause))
        elif not path.is_file():
            checks.append(error(feed.name, name, "readable", "it is a broken link, or not a regular file."))
        else:
            readable[name] = path
    files = []
    for name, path in readable.items():
        try:
            files.append(InboxFile.look_at(path, name, seen.get(name)))
        except (PermissionError, FileNotFoundError) as failure:
            checks.append(error(feed.name, name, "readable", f"it cannot be opened: {failure.strerror}."))
    return files, checks


def load_feed(project: Project, name: str, progress: Callable[[str], None]) -> FeedLoad:
    """Bad data does not raise: it gives a load that is blocked, with every problem among its checks."""
    feed = FEEDS[name]
    settings = next((own for key, own in project.settings.feeds.items() if key == name), FeedSettings())
    for section in (settings, *settings.files.values()):
        _check_settings(feed, section)
    hashes = f"feeds/{name}/hashes.json"
    seen = json.loads((project.store / hashes).read_bytes()) if (project.store / hashes).exists() else {}
    files, checks = _look_at(project, feed, seen)
    blocked = any(check.severity == "error" for check in checks)
    searches = [
        (file, HeaderSearch(feed, settings.for_file(file.name.removeprefix(f"inbox/{name}/")), file.path.name))
        for file in files
    ]
    records = StoredFiles(project, suites_for(project, "feeds", name), progress).records(searches)
    settled: dict[str, Any] = {}
    for (file, search), record in zip(searches, records, strict=True):
        stops = _verdict(feed, record, search.settings.max_rejected_share)
        blocked = blocked or bool(stops)
        checks += [*record.checks, *(check for check in stops if check not in record.checks)]
        settled |= {} if record.refused else {file.name: [file.stamp, file.sha256]}
    if settled != seen:
        write_text(project.store / hashes, json.dumps(settled), project.staging)
    parts, folders = parts_in_force(project, feed, records)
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
