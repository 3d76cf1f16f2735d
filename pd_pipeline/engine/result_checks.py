"""Checking a stage's tables before they are stored."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import cycle, islice
from typing import TYPE_CHECKING

from pd_pipeline.core.database import Connection, column_types, declared_columns, identifier, parquet_scan, stored_rows
from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.core.schema import Table
from pd_pipeline.core.validation.suites import Outcome, Suite, suites_for
from pd_pipeline.engine.result_files import ResultFile
from pd_pipeline.feeds.problems import EXAMPLES, describe, shown
from pd_pipeline.feeds.records import Check

if TYPE_CHECKING:
    import pandas as pd

_OWN = "project suite: "
_NUMBERS = ("integer", "bigint", "double")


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


def _listed_values(db: Connection, table: Table, files: Sequence[ResultFile]) -> dict[tuple[date, str], list[object]]:
    """By month, the distinct values of each column that has a list of allowed ones."""
    rows = parquet_scan([file.path for file in files])
    keys = files[0].keys and parquet_scan([files[0].keys])
    listed: dict[tuple[date, str], list[object]] = {}
    for name in (column.name for column in table.columns if column.values):
        if keys and name in column_types(db, keys):
            values = [value for (value,) in db.execute(f"select distinct {identifier(name)} from {keys}").fetchall()]
            listed |= {(file.month, name): values for file in files}
        else:
            pairs = f"select distinct month, {identifier(name)} as value from {rows}"
            found = db.execute(f"select month, list(value) from ({pairs}) group by month").fetchall()
            listed |= {(month, name): values for month, values in found}
    return listed


def _extremes(db: Connection, table: Table, files: Sequence[ResultFile]) -> "pd.DataFrame":
    """A few rows per file that hold each column's least and greatest value, each listed value, and NULL if any is.

    The packaged expectations are on bounds, sets and NULLs, so they hold for these exactly if they do for every row.
    """
    import pandas as pd

    listed = _listed_values(db, table, files)
    frame: dict[str, list[object]] = {name: [] for name in table.names}
    for file in files:
        found: dict[str, list[object]] = {}
        for column in table.columns:
            seen = file.statistics[identifier(column.name)]
            nulls = int(seen["null_count"])
            ends = [seen[end] for end in ("min", "max") if end in seen]
            if column.values:
                found[column.name] = listed[file.month, column.name]
            elif column.type in _NUMBERS:
                found[column.name] = [*map(float, ends), *([math.nan] if nulls or not ends else [])]
            else:
                found[column.name] = [None if nulls else "given"]
        found["month"] = [file.month]
        for name, values in found.items():
            frame[name] += islice(cycle(values), max(map(len, found.values())))
    return pd.DataFrame(frame)


def _is_wild(file: ResultFile, column: str) -> bool:
    """pandas cannot tell NaN from NULL, so no expectation can look for it."""
    seen = file.statistics[identifier(column)]
    return seen["has_nan"] != "false" or not all(math.isfinite(float(seen.get(end, 0))) for end in ("min", "max"))


def _check(table: Table, outcome: Outcome, name: str, passed: bool) -> Check:
    cause = "" if passed else outcome.cause
    return Check(
        subject=table.name, name=name, column=outcome.column, severity=outcome.severity, passed=passed, cause=cause
    )


def _own_checks(db: Connection, table: Table, suite: Suite, files: Sequence[ResultFile]) -> list[Check]:
    keys = [name for name in table.key if name != "month"]
    rows = stored_rows([file.path for file in files], files[0].keys)
    frame = db.sql(f"select {declared_columns(table)} from ({rows}) order by all").to_arrow_table().to_pandas()
    checks = []
    for outcome in suite.run(frame):
        examples = [
            f"{', '.join(map(str, frame.loc[row, keys]))}: {shown(frame.loc[row, outcome.column or 'month'])}"
            for row in outcome.rows[:EXAMPLES]
        ]
        check = _check(table, outcome, _OWN + outcome.name, outcome.passed)
        checks.append(check.model_copy(update={"failing_rows": len(outcome.rows), "examples": examples}))
    return checks


def check_results(db: Connection, project: Project, table: Table, files: Sequence[ResultFile]) -> dict[date, Checked]:
    """The number of rows and the outcome of every check, for each month that has rows."""
    if not files:
        return {}
    packaged, *own = suites_for(project, "results", table.name)
    extremes = _extremes(db, table, files)
    months = extremes["month"]
    row_counts: Counter[date] = Counter()
    for file in files:
        row_counts[file.month] += file.rows
    checked = {month: Checked(rows) for month, rows in row_counts.items()}
    # One line per month stands for the expectations that held, which would otherwise fill the audit.
    for month in checked:
        checked[month].checks.append(Check(subject=table.name, name="packaged suite", severity="error", passed=True))
    failures = [(outcome, set(months[outcome.rows])) for outcome in packaged.run(extremes) if not outcome.passed]
    for name in (column.name for column in table.columns if column.type == "double"):
        if wild := {file.month for file in files if _is_wild(file, name)}:
            failures.append((Outcome("finite", name, "error", False, "not a finite number", []), wild))
    for outcome, failing in failures:
        for month in failing:
            checks = checked[month].checks
            checks[:] = [*(check for check in checks if not check.passed), _check(table, outcome, outcome.name, False)]
    for suite in own:
        for month in checked:
            checked[month].checks.extend(_own_checks(db, table, suite, [f for f in files if f.month == month]))
    return checked
