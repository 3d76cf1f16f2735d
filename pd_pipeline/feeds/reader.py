"""Reading and validating one table of a file into `rows.parquet` and `rejected.parquet`.

The work is done in a private database. Every row there has a `line` of its own. `set_aside` lists the lines that are
skipped, `faults` those that break a rule, and `typed` holds the values. Once a file is reshaped a `line` is a row of
the result, so the macros `source_line` and `place` give the file's line as a number and in words.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pd_pipeline.core.checks.suites import Suite
from pd_pipeline.core.database import PARQUET_OPTIONS, Connection, identifier, literal, read_sql, scalar
from pd_pipeline.core.sandbox import seal
from pd_pipeline.feeds import inbox
from pd_pipeline.feeds.advice.proposals import advice_on_header, advice_on_rows
from pd_pipeline.feeds.checks.file_warnings import file_warnings
from pd_pipeline.feeds.checks.problems import EXAMPLES, as_toml, error, warning
from pd_pipeline.feeds.checks.row_checks import check_rows
from pd_pipeline.feeds.formats.cell_table import CellTable, OpenFile
from pd_pipeline.feeds.formats.limits import FileRefusedError, NoHeaderError
from pd_pipeline.feeds.formats.sources import Source
from pd_pipeline.feeds.profiles import profile
from pd_pipeline.feeds.records import Check, FileLoad, FileRecord
from pd_pipeline.feeds.shapes.header import HeaderSearch
from pd_pipeline.feeds.shapes.keys import settle_keys
from pd_pipeline.feeds.shapes.margins import set_margins_aside, skip_sum_rows
from pd_pipeline.feeds.shapes.reshaping import Reshaper, leave_rows_out
from pd_pipeline.feeds.tables.loans import DELINQUENCY
from pd_pipeline.feeds.values import conversions
from pd_pipeline.feeds.values.column_types import Typer
from pd_pipeline.feeds.values.spellings import without_exact

_NOT_YET_DUE = (
    "a negative value is read as 0: the loan is not yet due. If it is a code for something else, list it in `codes`"
)
_START = """
create table set_aside (line bigint, outcome varchar, cause varchar);
create table faults (line bigint, rule varchar, column_name varchar, value varchar, cause varchar);
create table left_out (
    line bigint, column_name varchar, value varchar, cause varchar, outcome varchar, raw_row varchar
);
create macro source_line(n) as n;
create macro place(n) as 'line ' || n"""


def read_source(db: Connection, source: Source, load: FileLoad, suites: Sequence[Suite], folder: Path) -> FileRecord:
    """Write the table's rows into `folder`, and return `load` with its counts, or why the table is refused."""
    feed, opened = source.search.feed.name, None
    if not source.open:
        cause = f"it is not read: its name ends in none of {' '.join(inbox.TABLE_SUFFIXES)} .json .jsonl."
        return FileRecord(load=load, checks=[warning(feed, source.name, "known_type", cause)])
    try:
        if not (opened := source.open()):
            return FileRecord(load=load, checks=[warning(feed, source.name, "not_empty", "the file is empty.")])
        return _Reader(db, source.search, load, folder).read(opened, suites)
    except FileRefusedError as refusal:
        check = error(feed, source.name, "readable", str(refusal), refusal.column)
        if not isinstance(refusal, NoHeaderError):
            return FileRecord(load=load, refused=True, checks=[check])
        if opened:
            check.advice = advice_on_header(source.search, opened.rows, opened.lines)
        # Beside the data, an archive may hold a read-me, and a folder a JSON file about the extract.
        is_aside = ".zip/" in source.name.lower() or source.name.lower().endswith(inbox.JSON_SUFFIXES)
        if is_aside and refusal.is_foreign:
            return FileRecord(load=load, is_foreign=True, stops=[check], checks=[])
        return FileRecord(load=load, refused=True, checks=[check])


@dataclass
class _Reader:
    db: Connection
    search: HeaderSearch
    load: FileLoad
    folder: Path
    checks: list[Check] = field(default_factory=list)

    def read(self, opened: OpenFile, suites: Sequence[Suite]) -> FileRecord:
        db, feed, settings, file = self.db, self.search.feed, self.search.settings, self.load.file
        found = table = opened.read(db)
        db.execute(_START)
        self._note(*table.notes)
        if table.split_plain:
            columns = {name: feed.types[name] for name in table.header.positions}
        else:
            self._set_aside(table)
            self._refuse_uncalculated(table)
            table = self._reshape(table) if settings.reshapes else table
            columns = self._give_types(table)
        self._note(*self.search.near_misses(table.header))
        self.checks += check_rows(db, feed, file, table.header, self._own(suites), columns)
        further = {name: kind for name, kind in columns.items() if name not in feed.names}
        rows = settle_keys(db, feed, settings, [*feed.names, *further])
        self._write(rows, [*feed.names, *further])
        self.checks += file_warnings(db, self.search, file, table, columns)
        advice = advice_on_rows(db, self.search, table)
        self._list_left_out(table)
        self._count(table)
        had_rows = self.load.query_rows_in or (settings.keep_only and self.load.rows_read)
        if had_rows and self.load.rows_read == self.load.rows_skipped:
            self._note("the settings leave no row of it.")
        if not found.ends_its_last_line and self.load.rows_loaded:
            cause = "the last line has no line end. If the file was cut off, its last value may be too."
            self.checks.append(warning(feed.name, file, "complete", cause))
        read = set(table.header.positions.values())
        return FileRecord(
            load=self.load,
            checks=self.checks,
            stops=self._stops(as_toml(feed.name, advice)),
            profile=profile(db, feed, f"({rows})", further),
            given=list(columns),
            lacking=table.header.lacking,
            unread=[cell.strip() for at, cell in enumerate(table.header.cells) if at not in read],
        )

    def _own(self, suites: Sequence[Suite]) -> list[Suite]:
        """Where a code stands for an unknown status, the packaged suite must let days past due be empty."""
        if "" not in self.search.settings.codes.get("days_past_due", {}).values():
            return list(suites)
        kept = [one for one in suites[0].expectations if "event" not in one["meta"].get("needs", [])]
        return [replace(suites[0], expectations=kept), *suites[1:]]

    def _note(self, *notes: str, column: str | None = None) -> None:
        self.checks += [warning(self.search.feed.name, self.load.file, "reading", note, column) for note in notes]

    def _set_aside(self, table: CellTable, by_settings: bool = True) -> None:
        """Make the view `body` of the cells that may be data."""
        if by_settings:
            leave_rows_out(self.db, self.search, table)
        self._note(
            *set_margins_aside(self.db, self.search.feed, table, by_settings and bool(self.search.settings.query))
        )
        self.db.execute("create or replace view body as from cells anti join set_aside using (line)")

    def _refuse_uncalculated(self, table: CellTable) -> None:
        """A formula in a row of totals, or in a column that is not read, does no harm."""
        if not table.uncalculated:
            return
        read = table.header.positions.values() or range(len(table.header.cells))
        skipped = {
            line for (line,) in self.db.execute("select line from set_aside where cause <> 'blank row'").fetchall()
        }
        for line, place in table.uncalculated:
            if place in read and line not in skipped:
                cause = "the formulas have no saved results. Open the workbook in Excel or LibreOffice, and save it."
                raise FileRefusedError(cause, line, table.header.cells[place].strip())

    def _reshape(self, table: CellTable) -> CellTable:
        if self.search.settings.query:
            seal(self.db, [self.folder / "rows.parquet", self.folder / "rejected.parquet"])
        reshaper = Reshaper(self.db, self.search, table)
        self.load.query_rows_in, self.load.query_rows_out = reshaper.reshape()
        self.load.rows_read = self._list_left_out(table)
        self.db.execute("delete from set_aside")
        table = reshaper.as_cells()
        self._note(*table.notes)
        self._set_aside(table, by_settings=False)
        return table

    def _give_types(self, table: CellTable) -> dict[str, str]:
        """Make `typed`, and return the type of each column that the file gives."""
        db, feed, settings = self.db, self.search.feed, self.search.settings
        typer = Typer(db, feed, settings, table)
        columns = typer.make_typed()
        notes = typer.notes + conversions.shared_missing_codes(db, settings, table.header)
        for name in columns:
            # A statement's further columns have always had to be numbers in every row.
            if typer.is_optional_guess(name) and not (feed.open and columns[name] == "double"):
                notes += conversions.forgive(db, feed, name)
        skip_sum_rows(db, feed, table, columns)
        if feed is DELINQUENCY and (found := conversions.days_until_due(db, settings))[0]:
            check = warning(
                feed.name, self.load.file, "not_negative", _NOT_YET_DUE, table.header.label("days_past_due")
            )
            self.checks.append(check.model_copy(update={"failing_rows": found[0], "examples": found[1]}))
        for column, note in notes + conversions.convert(db, feed, settings, columns):
            self._note(note, column=column)
        return columns

    def _write(self, rows: str, names: list[str]) -> None:
        file = literal(self.load.file)  # As an enum it is quicker to write, and it is read back as text.
        self.db.execute(
            f"copy (select {', '.join(map(identifier, names))}, {file}::enum({file}) as source_file, "
            f"source_line(line) as source_line from ({rows})) "
            f"to {literal(str(self.folder / 'rows.parquet'))} ({PARQUET_OPTIONS}, use_tmp_file false)"
        )

    def _list_left_out(self, table: CellTable) -> int:
        """Add the lines that are not loaded to `left_out`, and what is to be said of them to the checks."""
        db = self.db
        if not table.above and not scalar(db, "from set_aside select 1 union all from faults select 1 limit 1"):
            return 0
        if table.split_plain:
            table.split_plain()
        texts = [f"coalesce({name}::varchar, '')" for name in table.columns]
        cells = ", ".join(texts if table.delimiter or table.typed else map(without_exact, texts))
        joined = f"concat_ws({literal(table.delimiter or ',')}, {cells}, overflow)"
        db.execute(f"create or replace view raw_rows as select line, {joined} as raw_row from cells")
        titles = {"title_lines": [line for line, _ in table.above], "titles": [text for _, text in table.above]}
        count: int = scalar(db, f"insert into left_out {read_sql('feeds/left_out')}", titles)
        found = db.execute(read_sql("feeds/reading_checks"), {"examples": EXAMPLES}).fetchall()
        for rule, column, rejects, cause, rows, examples in found:
            kind = error if rejects else warning
            check = kind(self.search.feed.name, self.load.file, rule, cause, column and table.header.label(column))
            self.checks.append(check.model_copy(update={"failing_rows": rows, "examples": examples}))
        return count

    def _count(self, table: CellTable) -> None:
        db, load = self.db, self.load
        counts = dict(db.execute("select outcome, count(*) from left_out group by all").fetchall())
        if counts:
            target = literal(str(self.folder / "rejected.parquet"))
            db.execute(f"copy left_out to {target} (format parquet, use_tmp_file false)")
        load.rows_read += scalar(db, f"select count(*) from {'typed' if table.split_plain else 'cells'}") + len(
            table.above
        )
        load.rows_loaded = load.rows_read - sum(counts.values())
        load.rows_rejected, load.rows_skipped = counts.get("rejected", 0), counts.get("skipped", 0)
        load.rows_duplicate = counts.get("duplicate", 0)

    def _stops(self, advice: list[str]) -> list[Check]:
        """Too many rejected rows. Where the file's shape is at fault, leaving them out would be no cure."""
        load, feed, allowed = self.load, self.search.feed.name, self.search.settings.max_rejected_share
        rows = load.rows_read - load.rows_skipped
        if not load.rows_rejected or load.rows_rejected / rows <= allowed:
            return []
        cause = f"{load.rows_rejected:,} of {rows:,} rows ({load.rows_rejected / rows:.2%}) are rejected. "
        if advice or (rows > 1 and load.rows_rejected / rows > 0.75):
            cause += (
                f"The file seems to need other settings{'' if advice else ', but we have none to propose'}. "
                f"See how it is read: pd-pipeline check DIR --show {load.file}"
            )
        else:
            cause += "Correct them, or to go on without them raise max_rejected_share "
            cause += f"under [feeds.{feed}], now {allowed:g}."
        return [error(feed, load.file, "max_rejected_share", cause).model_copy(update={"advice": advice})]
