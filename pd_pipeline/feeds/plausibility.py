"""Warnings about a feed as a whole, from what is recorded of its files."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise

from pd_pipeline.core.months import add_months, label, parse_month
from pd_pipeline.feeds.problems import EXAMPLES, warning
from pd_pipeline.feeds.records import Check, FileRecord
from pd_pipeline.feeds.tables import FACILITY_EVENTS, STATEMENTS, Feed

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
