"""Dating the feeds' rows once for each state of the inbox. It builds on the last, so only new files are read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pydantic import BaseModel

from pd_pipeline.core.atomic import commit_folder, scratch
from pd_pipeline.core.database import (
    PARQUET_OPTIONS,
    Connection,
    create_view,
    identifier,
    literal,
    parquet_scan,
    read_sql,
)
from pd_pipeline.core.fingerprint import code_of, fingerprint
from pd_pipeline.core.graph import sql_files
from pd_pipeline.core.project import Project
from pd_pipeline.feeds.checks.problems import warning, with_rows
from pd_pipeline.feeds.dating import DATED_FEEDS, LISTS, DatedList, dated_rows, dating_queries
from pd_pipeline.feeds.profiles import Totals, profile, row_hash
from pd_pipeline.feeds.records import Check, FeedLoad, FeedPart
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.tables.loans import PAYMENTS
from pd_pipeline.feeds.views import attach_feeds, rows_of

_RECORD = "dating.json"
_TABLES = ("first_rows", *(one.versions for one in LISTS), "schedule_starts")
# Without any of these feeds, nothing asks when an id was first seen.
_NEED_FIRST_ROWS = ("entities", "facilities", "facility_events", "receipts")


class Dating(BaseModel):
    """`digests` take the place of those feeds' own. `parts` are the folders of each feed that were read."""

    digests: dict[str, dict[str, str]]
    checks: list[Check]
    parts: dict[str, list[str]]
    last_dates: dict[str, date]
    columns: dict[str, dict[str, str]]


def dating_folder(project: Project, loads: Mapping[str, FeedLoad]) -> Path:
    """Its name starts with the code's version, since no other code's work is built on."""
    state = fingerprint([load.fingerprint for load in loads.values()])
    return project.store / "dating" / f"{_code()}-{state}"


def dating_of(project: Project, loads: Mapping[str, FeedLoad]) -> Dating:
    folder = dating_folder(project, loads)
    if not folder.exists():
        last = max(folder.parent.glob(f"{_code()}-*"), key=lambda path: path.stat().st_mtime_ns, default=None)
        with scratch(project.staging) as staged, project.connect() as db:
            attach_feeds(db, project, loads)
            dating = _Dater(db, project, loads, last, _read(last) if last else None).write(staged)
            (staged / _RECORD).write_text(dating.model_dump_json(), encoding="utf-8")
            commit_folder(staged, folder)
    return _read(folder)


def attach_inputs(db: Connection, project: Project, loads: Mapping[str, FeedLoad]) -> None:
    """Make the schema `input`: the feeds, and the tables that date their rows."""
    dating_of(project, loads)
    attach_feeds(db, project, loads)
    for name in _TABLES:
        create_view(db, f"input.{name}", f"from {_stored(dating_folder(project, loads), name)}")


def _code() -> str:
    return fingerprint(code_of("pd_pipeline.feeds"), [read_sql(name) for name in sql_files("dating")])


def _read(folder: Path) -> Dating:
    return Dating.model_validate_json((folder / _RECORD).read_bytes())


def _stored(folder: Path, name: str) -> str:
    return parquet_scan([folder / f"{name}.parquet"])


@dataclass(frozen=True)
class _Dater:
    """`last` is the folder of an earlier state of the inbox, and `before` its record."""

    db: Connection
    project: Project
    loads: Mapping[str, FeedLoad]
    last: Path | None
    before: Dating | None

    def write(self, folder: Path) -> Dating:
        db, loads = self.db, self.loads
        feeds = DATED_FEEDS if any(loads[name].parts for name in _NEED_FIRST_ROWS) else []
        rows = [dated_rows(PAYMENTS, self._rows(PAYMENTS, [])), *map(self._dated_rows, feeds)]
        listed = {one.feed.name: one.changes(db, self._list_rows(one)) for one in LISTS}
        for name, query in dating_queries(rows, listed):
            db.execute(f"create table input.{name} as {query}")
            db.execute(f"copy input.{name} to {literal(str(folder / f'{name}.parquet'))} ({PARQUET_OPTIONS})")
        names = [one.feed.name for one in LISTS]
        return Dating(
            digests={
                PAYMENTS.name: self._payment_digests(),
                **{one.feed.name: _digests(self._list_totals(one)) for one in LISTS},
            },
            checks=[check for one in LISTS for check in self._changed_rows(one)],
            parts={name: [part.folder for part in loads[name].parts] for name in [*names, *(f.name for f in feeds)]},
            last_dates={name: max((_span(part)[1] for part in loads[name].parts), default=date.min) for name in names},
            columns={name: loads[name].columns for name in names},
        )

    def _rows(self, feed: Feed, parts: Sequence[FeedPart]) -> str:
        return rows_of(self.project, feed, parts, self.loads[feed.name].columns)

    def _new_parts(self, feed: Feed) -> list[FeedPart] | None:
        """The parts that have come since the last state; None if that has parts which are gone now."""
        parts, known = self.loads[feed.name].parts, self.before.parts.get(feed.name) if self.before else None
        if not known or not set(known) <= {part.folder for part in parts}:
            return None
        return [part for part in parts if part.folder not in known]

    def _dated_rows(self, feed: Feed) -> str:
        if not self.last or (new := self._new_parts(feed)) is None:
            return dated_rows(feed, f"from input.{feed.name}")
        known = f"select * from {_stored(self.last, 'first_rows')} where feed = {literal(feed.name)}"
        return f"{known} union all {dated_rows(feed, self._rows(feed, new))}"

    def _list_rows(self, one: DatedList) -> str:
        """Dated rows that are later than all the others are added to the last state's versions."""
        name, new, before = one.feed.name, self._new_parts(one.feed), self.before
        if (
            not (self.last and before and new)
            or before.columns[name] != self.loads[name].columns
            or min(_span(part)[0] for part in new).replace(day=1) <= before.last_dates[name]
        ):
            return f"from input.{name}"
        known = f"select * exclude (holds_from, holds_until) from {_stored(self.last, one.versions)}"
        undated = f"from input.{name} where valid_from is null"
        return " union all by name ".join(
            [f"{known} where valid_from is not null", undated, f"from ({self._rows(one.feed, new)})"]
        )

    def _hash(self, one: DatedList) -> str:
        further = [name for name in one.values(self.db) if name not in one.feed.names]
        return row_hash([name for name in one.feed.names if name != one.ending], further)

    def _list_totals(self, one: DatedList) -> Totals:
        """A row counts in the month from which it holds, and its ending in the month in which that comes."""
        ending = identifier(one.ending)
        return self._totals(
            f"""select strftime(day, '%Y-%m'), count(*), sum(digest) from (
                select holds_from as day, {self._hash(one)} as digest from input.{one.versions} union all
                select greatest(holds_from, {ending}), hash({one.key}, holds_from, {ending}) from input.{one.versions}
                where {ending} is not null
            ) group by all"""
        )

    def _totals(self, query: str) -> Totals:
        return {month: (rows, digest) for month, rows, digest in self.db.execute(query).fetchall()}

    def _payment_digests(self) -> dict[str, str]:
        """A receipt counts when it is paid. This adds what earlier months have used of its row."""
        if not (parts := self.loads[PAYMENTS.name].parts):
            return {}
        unpaid = profile(self.db, PAYMENTS, f"({read_sql('dating/unpaid_before')})", {}).months
        own = [part.profile.months for part in parts]
        digests = _digests(*own, unpaid, self._totals(read_sql("dating/schedule_digests")))
        if self.db.execute("from input.payments where extract_date is not null limit 1").fetchall():
            return {"": digests[min(month for months in own for month in months)], **digests}  # The first snapshot.
        return digests

    def _changed_rows(self, one: DatedList) -> list[Check]:
        name = one.feed.name
        if not (self.last and self.before) or self.before.columns[name] != self.loads[name].columns:
            return []
        cause = (
            "an undated row has changed or is gone, so the months in which it held are computed again. To keep them as "
            "they were, keep each month's list in a file of its own and date it: give valid_from, or set "
            f"from_file_name under [feeds.{name}]"
        )
        rows = f"""select null::varchar as source_file, null::bigint as source_line, concat_ws(', ', {one.key})
            || if(year(holds_from) > 1, strftime(holds_from, ', from %Y-%m'), '') as detail
            from {_stored(self.last, one.versions)} where valid_from is null
            and {self._hash(one)} not in (select {self._hash(one)} from input.{name} where valid_from is null)"""
        check = with_rows(self.db, warning(name, None, "undated_rows_stay", cause), rows)
        return [] if check.passed else [check]


def _span(part: FeedPart) -> tuple[date, date]:
    return part.profile.key_dates or (date.min, date.min)


def _digests(*totals: Totals) -> dict[str, str]:
    """The sums are added before they are hashed, so it does not matter which of them a row is in."""
    rows: Counter[str] = Counter()
    sums: Counter[str] = Counter()
    for own in totals:
        rows.update({month: count for month, (count, _) in own.items()})
        sums.update({month: digest for month, (_, digest) in own.items()})
    return {month: fingerprint(rows[month], sums[month]) for month in sorted(rows)}
