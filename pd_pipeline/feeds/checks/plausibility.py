"""Checks of a feed as a whole, against the settings and what is recorded of its files."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise

from pd_pipeline.core.months import add_months, label, parse_month
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.settings.feeds import FeedSettings
from pd_pipeline.feeds.checks.problems import EXAMPLES, warning
from pd_pipeline.feeds.records import Check, FileRecord
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.tables.loans import FACILITY_EVENTS
from pd_pipeline.feeds.tables.statements import STATEMENTS
from pd_pipeline.feeds.versions import overlapping

_THIN = 0.5
_ENOUGH_ROWS = 10
_KINDS = {"double": "numbers", "date": "dates", "varchar": "text"}


def thin_months(feed: Feed, rows: Mapping[str, int], last_date: date | None) -> list[Check]:
    """Months with under half the rows of the one before. Events come and go, so their feeds are left alone."""
    if not last_date or feed is FACILITY_EVENTS or not feed.sets_months:
        return []
    if feed is STATEMENTS:
        # Few banks close a quarter in another month, and those who report yearly swell December.
        rows = {month: n for month, n in rows.items() if int(month[5:]) % 3 == 0 or n >= _THIN * max(rows.values())}
        if label(add_months(last_date, -3)) <= (newest := max(rows, default="")) < label(last_date):
            del rows[newest]  # Its statements are still being published.
    thin = [
        f"{month}: {n:,} rows after {before:,} in {earlier}"
        for (earlier, before), (month, n) in pairwise(rows.items())
        if before >= _ENOUGH_ROWS
        and n < _THIN * before
        and n < _THIN * rows.get(label(add_months(parse_month(month), -12)), before)
    ]
    cause = "a month has far fewer rows than the one before, so an extract may be incomplete"
    check = warning(feed.name, None, "rows_per_month", cause)
    return [check.model_copy(update={"passed": not thin, "examples": thin[-EXAMPLES:]})]


def mixed_types(feed: Feed, records: Sequence[FileRecord]) -> list[Check]:
    """Further columns that are numbers in one file and text in another."""
    files: dict[str, dict[str, str]] = {}
    for record in records:
        for name, kind in record.profile.columns.items():
            files.setdefault(name, {}).update({kind: record.load.file} if kind else {})
    return [
        warning(
            feed.name,
            None,
            "one_type",
            "it is kept as text, since it holds " + " and ".join(f"{_KINDS[k]} in {file}" for k, file in kinds.items()),
            name,
        )
        for name, kinds in files.items()
        if len(kinds) > 1
    ]


def unknown_lag(settings: Settings, feed: Feed, records: Sequence[FileRecord]) -> list[Check]:
    loaded = [record for record in records if record.load.rows_loaded]
    if feed is not STATEMENTS or not loaded or "statement_lag_days" in settings.model_fields_set:
        return []
    cause = (
        "statements are taken to be known on their own date, so past results see them too early. Give published_date, "
        "or set statement_lag_days = 60 at the top of pd.toml; 0 keeps them as they are."
    )
    dated = all(any("published_date" in record.given for record in group) for group in overlapping(loaded))
    return [] if dated else [warning(feed.name, None, "known_lag", cause)]


def scaled_twice(settings: Settings, feed: Feed, own: FeedSettings) -> list[Check]:
    """The first release left the newer columns unscaled, so a ratio may still make up for that."""
    scaled = any(section.thousands is True for section in (own, *own.files.values()))
    return [
        warning(feed.name, None, "scaled_once", f"`thousands` scales it, and ratios.{ratio} may do so again.", name)
        for ratio, text in settings.ratios.items()
        for name in feed.newer
        if scaled and name in feed.amounts and re.search(rf"\b{name}\b", text) and re.search(r"1_?000\b|1e3", text)
    ]
