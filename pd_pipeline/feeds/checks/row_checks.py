"""Running a feed's Great Expectations suites on every row of a file."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from pd_pipeline.core.checks.suites import Outcome, Suite
from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.feeds.checks.problems import EXAMPLES, shown
from pd_pipeline.feeds.formats.cell_table import OTHER_CELLS
from pd_pipeline.feeds.records import Check
from pd_pipeline.feeds.shapes.header import Header
from pd_pipeline.feeds.tables.feed import Feed

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 1_000_000


def _frames(db: Connection, suite: Suite, last_line: int) -> Iterator["pd.DataFrame"]:
    """The rows, indexed by line. A packaged suite tests row by row, so it is given a part of a large file at a time."""
    if not suite.packaged:
        rows = db.sql(f"select * exclude ({OTHER_CELLS}) from typed order by line")
        yield rows.to_arrow_table().to_pandas().set_index("line").rename_axis(None)
        return
    for start in range(0, last_line + 1, _ROWS_AT_ONCE):
        lines = f"line between {start} and {start + _ROWS_AT_ONCE - 1}"
        part = db.sql(f"select line, {suite.selection()} from typed where {lines}")
        yield part.to_arrow_table().to_pandas(date_as_object=False).set_index("line").rename_axis(None)


def check_rows(
    db: Connection, feed: Feed, file: str, header: Header, suites: Sequence[Suite], columns: dict[str, str]
) -> list[Check]:
    """Add the rows that break a critical expectation to `faults`, and return every expectation's outcome."""
    checks = []
    last_line = scalar(db, "select max(line) from typed")
    for suite in suites if last_line is not None else ():
        suite = suite.for_columns(columns) if suite.packaged else suite
        for outcomes in zip(*(suite.run(frame) for frame in _frames(db, suite, last_line) if len(frame)), strict=True):
            check = Check(
                subject=feed.name,
                file=file,
                name=outcomes[0].name,
                column=outcomes[0].column and header.label(outcomes[0].column),
                severity=outcomes[0].severity,
                passed=True,
                rule=outcomes[0].rule,
            )
            failed = [outcome for outcome in outcomes if not outcome.passed]
            checks.append(_record(db, check, failed) if failed else check)
    return checks


def _record(db: Connection, check: Check, failed: list[Outcome]) -> Check:
    import pyarrow as pa

    first = failed[0]
    if not first.rows:
        return check.model_copy(update={"passed": False, "cause": first.cause})
    db.register("failing", pa.table({"line": [line for outcome in failed for line in outcome.rows]}))
    value = f"{identifier(first.column)}::varchar" if first.column else "null::varchar"
    # A cell that could not be read is empty by now, and has its fault already.
    db.execute(
        f"create or replace table failures as select line, {value} as value from typed semi join failing using (line) "
        "where line not in (select line from faults where rule = 'readable' and column_name = ?)",
        [first.column],
    )
    db.unregister("failing")
    if check.severity == "error":
        db.execute(
            "insert into faults select line, 'expectation', ?, value, ? from failures", [first.column, first.cause]
        )
    examples = db.execute(f"select place(line), value from failures order by line limit {EXAMPLES}").fetchall()
    return check.model_copy(
        update={
            "passed": not examples,
            "cause": first.cause if examples else "",
            "failing_rows": scalar(db, "select count(*) from failures"),
            "examples": [f"{place}: {shown(value)}" for place, value in examples],
        }
    )
