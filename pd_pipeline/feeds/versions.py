"""Letting a later file restate the columns that it has. This is settled once, and not in each query."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pydantic import BaseModel

from pd_pipeline.core.atomic import commit_folder, scratch
from pd_pipeline.core.database import PARQUET_OPTIONS, Connection, identifier, literal, parquet_scan, read_sql, scalar
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.feeds.checks.problems import warning, with_rows
from pd_pipeline.feeds.profiles import profile
from pd_pipeline.feeds.records import Check, FeedPart, FileRecord
from pd_pipeline.feeds.shapes.keys import INSTALMENT, IS_CREDIT
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.tables.loans import PAYMENTS, RECEIPTS
from pd_pipeline.feeds.tables.statements import STATEMENTS
from pd_pipeline.feeds.views import merged_columns, rows_of

# A receipt with an id can be corrected. One without is told from others by its amount.
_RECEIPT = (
    "entity_id, paid_date, facility_id, due_date, receipt_id, if(receipt_id is null, amount_paid, sign(amount_paid))"
)
_COLUMNS_NAMED = 30
_MAIN_FIGURES = (
    *("total_assets", "total_liabilities", "equity", "net_income", "gross_loans", "deposits", "operating_cash_flow"),
    *("amount_outstanding", "days_past_due", "amount_paid", "exposure", "scheduled", "delayed", "market_cap", "value"),
)
_CHANGED = "a later file or sheet changes this figure, and the later one counts. That is right for a correction"
_WARNINGS = {
    "payments": {
        "cumulative_extracts": "a later file seems to be a full extract that replaces this row, yet both count. "
        "If the files are full extracts, set snapshots = true under [feeds.payments]",
        "changed_amounts_due": "a later file gives another amount due for this instalment. If they are its parts, "
        "put them in one file and set add_up_parts = true",
    },
    "receipts": {
        "repeated_receipts": "a later file has an equal receipt, and it counts once. If they are two, give receipt_id"
    },
    "statements": {
        "emptied_values": "an empty cell here empties a figure of an earlier file. To keep the figure, take the "
        "column out of this file",
        "joined_periods": "a later file gives this statement other figures and another period_months, which now holds "
        "for all its flows",
    },
}


class RowsInForce(BaseModel):
    """`folders` are those in the store that it took to settle them."""

    parts: list[FeedPart] = []
    checks: list[Check] = []
    folders: list[str] = []


def overlapping(records: Sequence[FileRecord]) -> list[list[FileRecord]]:
    """Groups of files that may share a key, because their dates overlap; each in the order given."""
    spans = [record.profile.key_dates or (date.min, date.max) for record in records]
    groups: list[list[int]] = []
    reach = date.min
    for number in sorted(range(len(records)), key=spans.__getitem__):
        if not groups or spans[number][0] > reach:
            groups.append([])
        groups[-1].append(number)
        reach = max(reach, spans[number][1])
    return [[records[number] for number in sorted(group)] for group in groups]


def _whole(record: FileRecord) -> FeedPart:
    return FeedPart(folder=record.load.folder, tokens={record.load.file: record.load.folder}, profile=record.profile)


def rows_in_force(project: Project, feed: Feed, records: Sequence[FileRecord]) -> RowsInForce:
    found = RowsInForce()
    lag = project.settings.statement_lag_days if feed is STATEMENTS else 0
    for group in overlapping([record for record in records if record.load.rows_loaded]):
        if len(group) == 1:
            found.parts.append(_whole(group[0]))
            continue
        folder = f"feeds/{feed.name}/{fingerprint([record.load.folder for record in group], lag)}"
        if not (project.store / folder).exists():
            with scratch(project.staging) as staged, project.connect() as db:
                settled = _Restatement(db, project, feed, group, folder, lag).settle(staged)
                (staged / "parts.json").write_text(settled.model_dump_json(), encoding="utf-8")
                commit_folder(staged, project.store / folder)
        settled = RowsInForce.model_validate_json((project.store / folder / "parts.json").read_bytes())
        found.parts += settled.parts
        found.checks += settled.checks
        found.folders.append(folder)
    return found


@dataclass(frozen=True)
class _Restatement:
    """Files whose dates overlap. `file_number` counts them from 1, and `key_number` the keys that several have."""

    db: Connection
    project: Project
    feed: Feed
    records: Sequence[FileRecord]
    folder: str
    lag: int

    @property
    def key(self) -> str:
        names = [*map(identifier, self.feed.key), *[IS_CREDIT] * (self.feed is PAYMENTS)]
        return _RECEIPT if self.feed is RECEIPTS else ", ".join(names)

    def settle(self, staged: Path) -> RowsInForce:
        """Files whose rows are untouched stay as they are; what is left of the others becomes one new part."""
        db, feed, files = self.db, self.feed, [_whole(record) for record in self.records]
        columns = merged_columns(files)
        self._find_shared_keys(rows_of(self.project, feed, files, columns))
        is_joined = self._join([name for name in (*feed.names, *columns) if name not in feed.key])
        checks = [
            with_rows(db, warning(feed.name, None, name, cause), read_sql(f"feeds/{name}"))
            for name, cause in _WARNINGS.get(feed.name, {}).items()
        ]
        checks = [check for check in (*checks, *self._changed_figures()) if not check.passed]
        changed = "from shared where not is_last union all by name from joined where other_sources is not null"
        losses = f"select source_file, sum(hash({self.key})) from ({changed}) group by all"
        changes = dict(db.execute(losses).fetchall())
        cut = [part for part in files if changes.keys() & part.tokens.keys()]
        if not cut:
            return RowsInForce(parts=files, checks=checks)
        columns = {name: columns[name] for name in merged_columns(cut)}
        selected = ", ".join(map(identifier, [*feed.names, *columns, "source_file", "source_line", "other_sources"]))
        in_cut = f"source_file in ({', '.join(map(literal, changes))})"
        untouched = f"""select {selected} from ({rows_of(self.project, feed, cut, columns)})
            anti join (select row({self.key}) as shared_key from shared)
            on row({self.key}) is not distinct from shared_key"""
        queries = {"rows": f"{untouched} union all select {selected} from joined where is_last and {in_cut}"}
        if scalar(db, "select bool_or(not is_last) from joined"):
            queries["versions"] = f"select {selected} from joined where not is_last"
        for name, query in queries.items():
            db.execute(f"copy ({query}) to {literal(str(staged / f'{name}.parquet'))} ({PARQUET_OPTIONS})")
        # A file's token changes with its rows in force, which may now hold values of the other files.
        around = self.folder if is_joined else ""
        rest = FeedPart(
            folder=self.folder,
            tokens={name: fingerprint(own, changes[name], around) for part in cut for name, own in part.tokens.items()},
            profile=profile(db, feed, parquet_scan([staged / f"{name}.parquet" for name in queries]), columns),
            has_versions="versions" in queries,
            is_joined=True,
        )
        return RowsInForce(parts=[rest, *(part for part in files if part not in cut)], checks=checks)

    def _changed_figures(self) -> Iterator[Check]:
        """A statement that is published again later is a new version, and overwrites nothing."""
        names = [name for name in _MAIN_FIGURES if name in self.feed.names and name not in self.feed.key]
        for name in names if scalar(self.db, "select count(*) from shared") else ():
            if sum(name in record.given for record in self.records) > 1:
                rows = f"""select source_file, source_line,
                    format('{{}}: {{}}, was {{}} in {{}}', {self.feed.key[0]}, {name}, earlier.value, earlier.file)
                        as detail
                from (
                    select *, lag({{'value': {name}, 'file': source_file, 'is_version': is_version}})
                        over (partition by key_number order by file_number) as earlier
                    from shared where {name} is not null
                ) where not earlier.is_version and abs({name} - earlier.value) > 1e-9 * abs({name})"""
                yield with_rows(self.db, warning(self.feed.name, None, "changed_figures", _CHANGED, name), rows)

    def _find_shared_keys(self, everything: str) -> None:
        """Make `shared`. A statement that is restated stays in force, as a version, until the restatement is known."""
        names = ", ".join(literal(record.load.file) for record in self.records)
        near = INSTALMENT if self.feed is PAYMENTS else self.key
        known = f"coalesce(published_date, statement_date + {self.lag})" if self.feed is STATEMENTS else "null::date"
        self.db.execute(
            f"""create view everything as
            select *, list_position([{names}], source_file) as file_number from ({everything});
            create table candidates as from everything
            where hash({near}) in (select hash({near}) from everything group by all having count(*) > 1);
            create table shared as
            select *, dense_rank() over (order by {self.key}) as key_number,
                file_number = max(file_number) over same_key as is_last,
                coalesce({known} < min({known}) over later, false) as is_version
            from candidates
            window same_key as (partition by {self.key}),
                later as (same_key order by file_number range between 1 following and unbounded following)
            qualify min(file_number) over same_key < max(file_number) over same_key"""
        )

    def _join(self, columns: Sequence[str]) -> bool:
        """Make `joined`: the last row of each shared key and its versions, filled from the files before them.

        Say whether any column is so filled.
        """
        having = {name: [n for n, record in enumerate(self.records, 1) if name in record.given] for name in columns}
        having = {name: files for name, files in having.items() if 0 < len(files) < len(self.records)}
        self.db.execute("create view survivors as from shared where is_last or is_version")
        if not having:
            self.db.execute("create view joined as from survivors")
            return False
        values = {
            identifier(name): f"arg_max_null(earlier.{identifier(name)}, earlier.file_number) "
            f"filter (earlier.file_number in ({', '.join(map(str, files))}))"
            for name, files in having.items()
        }
        self.db.execute(
            f"""create table filled as
            select survivors.key_number, survivors.file_number, {", ".join(f"{v} as {n}" for n, v in values.items())},
                list(earlier.file_number order by earlier.file_number) as file_numbers
            from survivors join shared as earlier
                on survivors.key_number = earlier.key_number and earlier.file_number <= survivors.file_number
            group by all"""
        )
        self._name_sources(having)
        changes = {name: f"filled.{name}" for name in values} | {"other_sources": "sources.text"}
        published = "max(earlier.published_date)" if self.feed is STATEMENTS else "null"
        if self.feed is STATEMENTS:  # A statement is known once all of its values are.
            own = changes.get('"published_date"', "survivors.published_date")
            changes['"published_date"'] = f"greatest({own}, sources.published)"
        self.db.execute(
            f"""create table joined as
            with sources as (
                select filled.key_number, filled.file_number, {published} as published, string_agg(
                    concat(earlier.source_file, ', line ' || earlier.source_line, ': ', givers.names), chr(10)
                    order by earlier.file_number) as text
                from filled join givers using (file_numbers)
                join shared as earlier on filled.key_number = earlier.key_number and givers.giver = earlier.file_number
                group by all
            )
            select survivors.* replace ({", ".join(f"{value} as {name}" for name, value in changes.items())})
            from survivors join filled using (key_number, file_number)
            left join sources using (key_number, file_number)"""
        )
        return True

    def _name_sources(self, having: dict[str, list[int]]) -> None:
        """Make `givers`: for each set of files that share a key, the columns that each earlier one still gives."""
        self.db.execute("create table givers (file_numbers integer[], giver integer, names varchar)")
        for (numbers,) in self.db.execute("select distinct file_numbers from filled").fetchall():
            given: dict[int, list[str]] = {}
            for name, files in having.items():
                given.setdefault(max(set(files) & set(numbers), default=numbers[-1]), []).append(name)
            for giver in given.keys() - {numbers[-1]}:
                more = len(given[giver]) - _COLUMNS_NAMED
                names = ", ".join(given[giver][:_COLUMNS_NAMED]) + f" and {more:,} more" * (more > 0)
                self.db.execute("insert into givers values (?, ?, ?)", [numbers, giver, names])
