"""Trying advice on its file before it is printed. Advice that does not read the file is mended or taken back."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pd_pipeline.core.atomic import scratch
from pd_pipeline.core.checks.suites import Suite
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings.feeds import FeedSettings, FileSettings
from pd_pipeline.core.wording import counted
from pd_pipeline.feeds.checks.problems import as_toml, stop_the_run
from pd_pipeline.feeds.formats.sources import SourceFinder
from pd_pipeline.feeds.reader import read_source
from pd_pipeline.feeds.records import Check, FileLoad, FileRecord
from pd_pipeline.feeds.tables.feed import Feed

# Of longer text only this much is read, so that a setting can be tried in seconds.
SAMPLE_BYTES = 5_000_000
_ROUNDS = 5
_NONE = " We have found no settings that read this file. The cookbook in the manual has recipes for many shapes."
# A refusal that only the user can settle, and that does not show the advice to be wrong.
_QUESTION = re.compile(
    r"(date_format|decimal|date_origin|fiscal_year_end|swap_day_and_month|encoding|sheet) =|keep_only"
)

Advice = dict[str, Any]


def _with_blanks_filled(advice: Advice) -> Advice:
    """Any day or meaning will do for a trial, where the user has to fill in the true one."""
    filled = dict(advice)
    if "constants" in advice:
        filled["constants"] = {k: "2000-01-31" if v == "YYYY-MM-DD" else v for k, v in advice["constants"].items()}
    if "codes" in advice:
        filled["codes"] = {k: {c: "" if m == "..." else m for c, m in v.items()} for k, v in advice["codes"].items()}
    if advice.get("date_origin") == "YYYY-MM":
        filled["date_origin"] = "2000-01"
    if isinstance(periods := advice.get("periods_in_columns"), dict):
        filled["periods_in_columns"] = {f"{2000 + n}-01": columns for n, columns in enumerate(periods.values())}
    return filled


def _stopping(record: FileRecord) -> list[Check]:
    return [check for check in (*record.checks, *record.stops) if stop_the_run([check])]


@dataclass
class Trials:
    """The files of a feed are mostly alike, so each advice is tried on the first file that gets it."""

    project: Project
    feed: Feed
    settings: FeedSettings
    suites: Sequence[Suite]
    _outcomes: dict[tuple[str, ...], list[str]] = field(default_factory=dict)

    def revise(self, record: FileRecord, path: Path, name: str) -> None:
        """Put the tried advice in the place of the record's own. `path` and `name` are those of its inbox file."""
        for check in _stopping(record):
            if advice := self._parsed(check.advice):
                if (key := tuple(check.advice)) not in self._outcomes:
                    self._outcomes[key] = self._tried(advice, path, name, record.load.file)
                check.advice = self._outcomes[key]
                check.cause += "" if check.advice else _NONE

    def _parsed(self, lines: Sequence[str]) -> Advice:
        try:
            return dict(tomllib.loads("\n".join(lines)).get("feeds", {}).get(self.feed.name, {}))
        except tomllib.TOMLDecodeError:  # A header may hold a character that TOML does not allow.
            return {}

    def _tried(self, advice: Advice, path: Path, name: str, table: str) -> list[str]:
        needed = {column for group in self.feed.header_needs for column in group}
        for _ in range(_ROUNDS):
            columns = advice.get("columns", {})
            if unknown := [ours for ours, theirs in columns.items() if theirs == "..."]:
                note = f"# Not tried: we cannot tell which column is {' or '.join(unknown)}."
                return [*as_toml(self.feed.name, advice), note] if len(unknown) < len(columns) else []
            if not (record := self._read(advice, path, name, table)):
                return []
            stops, load = _stopping(record), record.load
            further = {key: value for check in stops for key, value in self._parsed(check.advice).items()}
            faulty = {
                (one.column or "").partition(" ")[0]
                for one in record.checks
                if one.severity == "error" and not one.passed
            }
            if further and _with_blanks_filled(advice | further) != _with_blanks_filled(advice):
                advice = advice | {
                    key: value for key, value in further.items() if value != _with_blanks_filled(advice).get(key)
                }
            elif stops and _QUESTION.search(stops[0].cause):
                return [*as_toml(self.feed.name, advice), f"# Tried. A question is left: {stops[0].cause}"]
            elif 4 * load.rows_rejected < load.rows_loaded > load.rows_duplicate and not record.refused:
                rejected = f", and {load.rows_rejected:,} would be rejected" * bool(load.rows_rejected)
                blanks = " Fill in the blanks first." * (_with_blanks_filled(advice) != advice)
                return [
                    *as_toml(self.feed.name, advice),
                    f"# Tried: {counted(load.rows_loaded, 'row')} would load{rejected}.{blanks}",
                ]
            elif wrong := faulty & columns.keys() - needed - self.settings.columns.keys():
                advice = advice | {"columns": {ours: theirs for ours, theirs in columns.items() if ours not in wrong}}
            else:
                break
        return []

    def _read(self, advice: Advice, path: Path, name: str, table: str) -> FileRecord | None:
        try:
            own = FileSettings.model_validate(_with_blanks_filled(advice))
        except ValidationError:
            return None
        settings = self.settings.model_copy(update={"files": {**self.settings.files, "**": own}})
        with scratch(self.project.staging) as folder:
            for source in SourceFinder(self.feed, settings, folder, SAMPLE_BYTES).sources(path, name):
                if source.name == table:
                    with self.project.connect() as db, scratch(folder) as staged:
                        load = FileLoad(file=table, sha256="", size_bytes=0, folder="")
                        return read_source(db, source, load, self.suites, staged)
        return None
