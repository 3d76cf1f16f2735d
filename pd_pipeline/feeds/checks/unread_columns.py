"""Columns of a loan feed that sound as if they mattered, and are not read."""

import re
from collections.abc import Sequence

from pd_pipeline.core.wording import folded
from pd_pipeline.feeds.checks.problems import warning
from pd_pipeline.feeds.records import Check, FileRecord
from pd_pipeline.feeds.tables.feed import Feed

# What a heading may contain, and where that belongs.
_HOMES = {
    r"currency|^ccy$": "`currency` in facilities, with reporting_currency in pd.toml",
    r"collateral|^ltv$|loantovalue|propertyvalue": "the feed collateral",
    r"guarant": "`guaranteed_share` and `guarantor_id` in facilities",
    r"^lgd$|lossgivendefault": "`lgd` in facilities",
    r"maturity": "`maturity_date` in facilities",
    r"interestrate|^eir$": "`interest_rate` in facilities",
    r"writ(e|ten)off|charged?off|restructur|forb(earance|orne)|default(flag|date)|(is|in)default": "facility_events",
}


def unread_columns(feed: Feed, records: Sequence[FileRecord]) -> list[Check]:
    """One warning for each such heading, however many files have it."""
    if feed.name not in ("payments", "delinquency", "exposures", "facilities"):
        return []
    used = {folded(name) for record in records for name in record.given}
    first_files = {folded(cell): (cell, record.load.file) for record in reversed(records) for cell in record.unread}
    return [
        warning(feed.name, file, "unread_column", f"it is not read. If it should count, give it in {home}.", cell)
        for name, (cell, file) in sorted(first_files.items())
        if name not in used
        if (home := next((home for pattern, home in _HOMES.items() if re.search(pattern, name)), None))
    ]
