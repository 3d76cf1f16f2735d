"""Proposing to date a list whose files have dates in their names."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from pd_pipeline.core.settings.reference import to_toml
from pd_pipeline.feeds.checks.problems import warning
from pd_pipeline.feeds.records import Check, FileRecord
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.values.dates import names_a_period

_FORMS = (r"\d{4}[-_.]\d\d[-_.]\d\d", r"\d\d[-.]\d\d[-.]\d{4}", r"\d{8}", r"\d{4}[-_.]\d\d", r"\d{4}[-_]?Q\d", r"\d{6}")
_CAUSE = (
    "the files' names have dates, but their rows have no valid_from. So the last file's rows hold in earlier months "
    "too, and a changed row restates those months."
)


def undated_lists(feed: Feed, records: Sequence[FileRecord]) -> Iterator[Check]:
    """One dated file is not enough: the months before its date would be left with no list at all."""
    if "valid_from" not in feed.key:
        return
    names = [PurePosixPath(one.load.file).name for one in records if one.given and "valid_from" not in one.given]
    for form in _FORMS:
        days = {name: found[0] for name in names if (found := re.search(form, name)) and names_a_period(found[0])}
        if len(set(days.values())) > 1:
            section = f"feeds.{feed.name}"
            if len(days) < len(set(names)):  # The pattern would refuse a file whose name has no date.
                section += f".files.{to_toml('*[12][0-9][0-9][0-9]*')}"
            advice = [f"[{section}]", f"from_file_name = {{ valid_from = '{form}' }}"]
            yield warning(feed.name, None, "dated_list", _CAUSE).model_copy(update={"advice": advice})
            return
