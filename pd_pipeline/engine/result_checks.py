"""Checking a stage's tables before they are stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from pd_pipeline.database import Connection, identifier, parquet_scan
from pd_pipeline.errors import InputError, RunError
from pd_pipeline.feeds.problems import EXAMPLES, describe, shown
from pd_pipeline.feeds.records import Check
from pd_pipeline.months import label
from pd_pipeline.project import Project
from pd_pipeline.schema import Table
from pd_pipeline.validation.suites import Outcome, Suite, suites_for

if TYPE_CHECKING:
    import pandas as pd

_OWN = "project suite: "


@dataclass(frozen=True)
class Checked:
    rows: int
    checks: list[Check] = field(default_factory=list)


class ResultsRefusedError(Exception):
    """Its cause says whose fault it is: the input's if only the project's own suites failed, and otherwise ours."""

    def __init__(self, stage: str, failures: Mapping[date, list[Check]]) -> None:
        self.stage, self.failures = stage, failures
        shown_months = [f"{label(month)}: {describe(failed)}" for month, failed in list(failures.items())[:EXAMPLES]]
        message = f"{stage}: results failed their checks and are not published.\n" + "\n".join(shown_months)
        super().__init__(message)
        own = all(check.name.startswith(_OWN) for failed in failures.values() for check in failed)
        self.__cause__ = InputError(message) if own else RunError(f"{message}\nThis is a fault in pd-pipeline.")


def _extremes(db: Connection, table: Table, rows: str) -> "pd.DataFrame":
    """A few rows per month that hold each column's least and greatest value, each listed value, and NULL if any is.

    The packaged expectations are on bounds, sets and NULLs, so they hold for these exactly if they do for every row.
    """
    lists = []
    for column in (column for column in table.columns if column.name != "month"):
        name = identifier(column.name)
        if column.values:
            values = f"list(distinct {name})"
        elif column.type == "double" or (column.minimum, column.maximum) != (None, None):
            values = f"[min({name}), max({name}), if(count({name}) = count(*), min({name}), null)]"
        elif column.required:
            values = f"[if(count({name}) = count(*), any_value({name}), null)]"
        else:
            continue
        lists.append((name, values))
    picked = "".join(f", {name}[1 + _turn % len({name})] as {name}" for name, _ in lists)
    # pandas cannot tell NaN from NULL, so DuckDB looks for it. It sorts above every number.
    picked += "".join(
        f", coalesce(not isfinite({identifier(c.name)}[1]) or not isfinite({identifier(c.name)}[2]), false) "
        f"as {identifier(f'{c.name} is wild')}"
        for c in table.columns
        if c.type == "double"
    )
    longest = max(3, *(len(column.values) + 2 for column in table.columns))
    listed = "".join(f", {values} as {name}" for name, values in lists)
    monthly = f"select month, count(*) as row_count{listed} from {rows} group by month"
    return db.execute(f"select month, row_count{picked} from ({monthly}), range({longest}) as turns (_turn)").df()


def _check(table: Table, outcome: Outcome, name: str, passed: bool) -> Check:
    cause = "" if passed else outcome.cause
    return Check(
        subject=table.name, name=name, column=outcome.column, severity=outcome.severity, passed=passed, cause=cause
    )


def _own_checks(db: Connection, table: Table, suite: Suite, paths: Sequence[Path]) -> list[Check]:
    keys = [name for name in table.key if name != "month"]
    frame = db.sql(f"from {parquet_scan(list(paths))} order by all").to_arrow_table().to_pandas()
    checks = []
    for outcome in suite.run(frame):
        examples = [
            f"{', '.join(map(str, frame.loc[row, keys]))}: {shown(frame.loc[row, outcome.column or 'month'])}"
            for row in outcome.rows[:EXAMPLES]
        ]
        check = _check(table, outcome, _OWN + outcome.name, outcome.passed)
        checks.append(check.model_copy(update={"failing_rows": len(outcome.rows), "examples": examples}))
    return checks


def check_results(
    db: Connection, project: Project, table: Table, files: Mapping[date, list[Path]]
) -> dict[date, Checked]:
    """The number of rows and the outcome of every check, for each month that has rows."""
    if not files:
        return {}
    packaged, *own = suites_for(project, "results", table.name)
    extremes = _extremes(db, table, parquet_scan([path for paths in files.values() for path in paths]))
    months = extremes["month"].dt.date
    checked = {month: Checked(int(rows)) for month, rows in zip(months, extremes["row_count"], strict=True)}
    # One line per month stands for the expectations that held, which would otherwise fill the audit.
    for month in checked:
        checked[month].checks.append(Check(subject=table.name, name="packaged suite", severity="error", passed=True))
    failures = [(outcome, set(months[outcome.rows])) for outcome in packaged.run(extremes) if not outcome.passed]
    for name in (column.name for column in table.columns if column.type == "double"):
        if wild := set(months[extremes[f"{name} is wild"]]):
            failures.append((Outcome("finite", name, "error", False, "not a finite number", []), wild))
    for outcome, failing in failures:
        for month in failing:
            checks = checked[month].checks
            checks[:] = [*(check for check in checks if not check.passed), _check(table, outcome, outcome.name, False)]
    for suite in own:
        for month, paths in files.items():
            checked[month].checks.extend(_own_checks(db, table, suite, paths))
    return checked
