"""Reading and validating one file into `rows.parquet` and `rejected.parquet`."""

from collections.abc import Sequence
from pathlib import Path

from pd_pipeline.core.database import PARQUET_OPTIONS, Connection, identifier, literal, read_sql, scalar
from pd_pipeline.core.validation.suites import Suite
from pd_pipeline.feeds.cell_table import CellTable
from pd_pipeline.feeds.column_types import Typer
from pd_pipeline.feeds.header import HeaderSearch
from pd_pipeline.feeds.inbox import InboxFile
from pd_pipeline.feeds.keys import settle_keys
from pd_pipeline.feeds.limits import FileRefusedError
from pd_pipeline.feeds.margins import set_margins_aside, skip_sum_row
from pd_pipeline.feeds.parquet_files import read_parquet
from pd_pipeline.feeds.problems import EXAMPLES, warning
from pd_pipeline.feeds.profiles import profile
from pd_pipeline.feeds.records import Check, FileLoad, FileRecord
from pd_pipeline.feeds.row_checks import check_rows
from pd_pipeline.feeds.text_files import read_text
from pd_pipeline.feeds.workbooks import read_workbook


def open_grid(db: Connection, path: Path, search: HeaderSearch, scratch: Path) -> CellTable | None:
    """The content decides how a file is read, since systems write text under the name .xls, and the reverse."""
    with path.open("rb") as handle:
        start = handle.read(512)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(db, path, search, is_zip=start.startswith(b"PK"))
    if start.startswith(b"PAR1") or (start and path.suffix.lower() == ".parquet"):
        return read_parquet(db, path, search, scratch)
    if start.lstrip(b"\xef\xbb\xbf \r\n").lower().startswith((b"<html", b"<!doctype", b"<?xml", b"<table")):
        raise FileRefusedError("it is a web page or XML. Open it in Excel and save it as .xlsx or .csv.")
    return read_text(db, path, search, scratch)


def read_file(
    db: Connection,
    file: InboxFile,
    load: FileLoad,
    search: HeaderSearch,
    suites: Sequence[Suite],
    folder: Path,
    scratch: Path,
) -> FileRecord:
    """Write the file's rows into `folder`, and return `load` with its counts. May raise FileRefusedError."""
    feed = search.feed
    grid = open_grid(db, file.path, search, scratch)
    if grid is None:
        return FileRecord(load=load, checks=[warning(feed.name, file.name, "not_empty", "the file is empty.")])
    columns, notes = _make_typed(db, search, grid)
    checks = [
        warning(feed.name, file.name, "reading", note) for note in (*grid.notes, *search.near_misses(grid.header))
    ]
    checks += [warning(feed.name, file.name, "reading", note, column) for column, note in notes]
    checks += check_rows(db, feed, file.name, grid.header, suites, columns)
    further = {name: kind for name, kind in columns.items() if name not in feed.names}
    names = [*feed.names, *further]
    rows = settle_keys(db, feed, names)
    source = f"{literal(file.name)}::enum({literal(file.name)})"  # It is read back as text, and is quicker to write.
    db.execute(
        f"copy (select {', '.join(map(identifier, names))}, {source} as source_file, line as source_line "
        f"from ({rows})) to {literal(str(folder / 'rows.parquet'))} ({PARQUET_OPTIONS})"
    )
    counts = _write_left_out(db, grid, folder / "rejected.parquet")
    read = scalar(db, f"select count(*) from {'typed' if grid.split_plain else 'cells'}") + len(grid.above)
    load = load.model_copy(
        update={"rows_read": read, "rows_loaded": read - sum(counts.values())}
        | {f"rows_{k}": n for k, n in counts.items()}
    )
    checks += _reading_checks(db, feed.name, file.name, grid) if counts else []
    if not grid.ends_its_last_line and load.rows_loaded:
        cause = "the last line has no line end. If the file was cut off, its last value may be too."
        checks.append(warning(feed.name, file.name, "complete", cause))
    return FileRecord(load=load, checks=checks, profile=profile(db, feed, f"({rows})", further))


def _make_typed(db: Connection, search: HeaderSearch, grid: CellTable) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """Make `typed`, `set_aside` and `faults`. Return the type of each column in the file, and notes on columns."""
    feed = search.feed
    db.execute(
        "create table set_aside (line bigint, outcome varchar, cause varchar);"
        "create table faults (line bigint, rule varchar, column_name varchar, value varchar, cause varchar)"
    )
    if grid.split_plain:
        return {name: feed.types[name] for name in grid.header.positions}, []
    set_margins_aside(db, feed, grid)
    typer = Typer(db, feed, search.settings, grid)
    columns = typer.make_typed()
    skip_sum_row(db, feed, grid, columns)
    return columns, typer.notes


def _write_left_out(db: Connection, grid: CellTable, target: Path) -> dict[str, int]:
    """Write every row that is not loaded, and count them by outcome."""
    if not grid.above and not scalar(db, "from set_aside select 1 union all from faults select 1 limit 1"):
        return {}
    if grid.split_plain:
        grid.split_plain()
    cells = ", ".join(f"coalesce({name}::varchar, '')" for name in grid.columns)
    joined = f"concat_ws({literal(grid.delimiter or ',')}, {cells}, overflow)"
    db.execute(f"create or replace view raw_rows as select line, {joined} as raw_row from cells")
    titles = {"title_lines": [line for line, _ in grid.above], "titles": [text for _, text in grid.above]}
    db.execute(f"create or replace table left_out as {read_sql('feeds/left_out')}", titles)
    db.execute(f"copy left_out to {literal(str(target))} (format parquet)")
    return dict(db.execute("select outcome, count(*) from left_out group by all").fetchall())


def _reading_checks(db: Connection, feed: str, file: str, grid: CellTable) -> list[Check]:
    """What reading itself found, grouped by column and cause."""
    return [
        Check(
            subject=feed,
            file=file,
            name=rule,
            column=column and grid.header.label(column),
            severity="error" if rejects else "warning",
            passed=False,
            failing_rows=count,
            cause=cause,
            examples=examples,
        )
        for rule, column, rejects, cause, count, examples in db.execute(
            read_sql("feeds/reading_checks"), {"examples": EXAMPLES}
        ).fetchall()
    ]
