"""Loading a feed: which files count, what stops the run, and which rows are in force."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.checks.suites import suites_for
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.advice.dated_lists import undated_lists
from pd_pipeline.feeds.checks.feed_settings import checked_settings, unused_settings
from pd_pipeline.feeds.checks.plausibility import mixed_types, scaled_twice, thin_months, unknown_lag
from pd_pipeline.feeds.checks.problems import error, stop_the_run, warning
from pd_pipeline.feeds.checks.provision_feeds import refusals
from pd_pipeline.feeds.checks.unread_columns import unread_columns
from pd_pipeline.feeds.inbox import InboxFile
from pd_pipeline.feeds.records import Check, FeedLoad, FeedPart, FileRecord
from pd_pipeline.feeds.stored_files import BEING_WRITTEN, StoredFiles
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.versions import overlapping, rows_in_force
from pd_pipeline.feeds.views import merged_columns


def _stops(feed: Feed, records: Sequence[FileRecord]) -> list[Check]:
    """What stops the run besides a failed check on a whole file, and what is passed over."""
    checks = []
    for record in records:
        if record.is_foreign and any(other.given for other in records):
            cause = "it is not read: it names none of the feed's columns."
            checks.append(warning(feed.name, record.load.file, "known_header", cause))
        else:
            checks += record.stops
    # A file may lack a column that `columns` names, if a file for the same dates brings it.
    for group in overlapping([record for record in records if record.load.rows_loaded]):
        given = {name for record in group for name in record.given}
        lacking = {
            name: (one, cause) for one in group[::-1] for name, cause in one.lacking.items() if name not in given
        }
        if not any(record.refused for record in records):
            checks += [
                error(feed.name, one.load.file, "readable", cause, name) for name, (one, cause) in lacking.items()
            ]
    return checks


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
    settings = checked_settings(project, feed)
    hashes = f"feeds/{name}/hashes.json"
    seen = json.loads((project.store / hashes).read_bytes()) if (project.store / hashes).exists() else {}
    files, checks = _look_at(project, feed, seen)
    by_file = StoredFiles(project, feed, settings, suites_for(project, "feeds", name), progress).records(files)
    settled = {
        file.name: [file.stamp, file.sha256] for file, own in zip(files, by_file, strict=True) if not own[0].refused
    }
    if settled != seen:
        write_text(project.store / hashes, json.dumps(settled), project.staging)
    records = [record for own in by_file for record in own]
    in_force = rows_in_force(project, feed, records)
    parts, months = in_force.parts, _months(in_force.parts)
    spans = [part.profile.dates for part in parts if part.profile.dates]
    last_date = max((last for _, last in spans), default=None)
    checks += [
        *(check for record in records for check in record.checks),
        *_stops(feed, records),
        *in_force.checks,
        *mixed_types(feed, records),
        *unread_columns(feed, records),
        *thin_months(feed, {month: n for month, (n, _) in months.items()}, last_date),
        *unknown_lag(project.settings, feed, records),
        *undated_lists(feed, records),
        *unused_settings(feed, settings, records),
        *scaled_twice(project.settings, feed, settings),
    ]
    refused = refusals(project, feed, parts)
    return FeedLoad(
        feed=name,
        fingerprint=fingerprint([(part.folder, part.tokens) for part in parts]),
        blocked=bool(refused) or stop_the_run(checks),
        files=[record.load for record in records],
        checks=[*checks, *refused],
        parts=parts,
        columns=merged_columns(parts),
        paths=[hashes, *in_force.folders, *(record.load.folder for record in records)],
        digests={month: fingerprint(total) for month, total in months.items()},
        first_date=min((first for first, _ in spans), default=None),
        last_date=last_date,
    )


def _months(parts: Sequence[FeedPart]) -> dict[str, tuple[int, int]]:
    totals: dict[str, tuple[int, int]] = {}
    for part in parts:
        for month, (rows, digest) in part.profile.months.items():
            before = totals.get(month, (0, 0))
            totals[month] = before[0] + rows, before[1] + digest
    return dict(sorted(totals.items()))
