"""Checking every row and key of a stage's tables, in the files as they were written, before they are stored."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from pd_pipeline.core.checks.suites import Outcome, Suite, own_suites, packaged_suite
from pd_pipeline.core.database import Connection, identifier, literal, scalar
from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.months import describe_months, label
from pd_pipeline.core.project import Project
from pd_pipeline.core.schema import Table
from pd_pipeline.feeds.checks.problems import EXAMPLES, describe, shown
from pd_pipeline.feeds.records import Check
from pd_pipeline.store.records import MonthResult, stored_rows

_OWN = "project suite: "
_ROWS_AT_ONCE = 1_000_000
# The failed checks, by stage and month.
Refusals = dict[tuple[str, date], list[Check]]


def errors(result: MonthResult) -> list[Check]:
    return [check for check in result.checks if check.severity == "error" and not check.passed]


def is_own(check: Check) -> bool:
    """Whether it is from a suite of the project's."""
    return check.name.startswith(_OWN)


class ResultsRefusedError(Exception):
    """Its cause says whose fault it is: the input's if only the project's own suites failed, and otherwise ours."""

    def __init__(self, refusals: Mapping[tuple[str, date], list[Check]]) -> None:
        months = describe_months(sorted({month for _, month in refusals}))
        details = [f"{label(month)}: {describe(failed)}" for (_, month), failed in list(refusals.items())[:EXAMPLES]]
        message = "\n".join([f"The results for {months} failed their checks and are not published.", *details])
        super().__init__(message)
        own = all(is_own(check) for failed in refusals.values() for check in failed)
        self.__cause__ = InputError(message) if own else RunError(f"{message}\nThis is a fault in pd-pipeline.")


def _rules(table: Table) -> Iterator[tuple[str, str, str, str]]:
    """The name, column and cause of each fault that the declarations rule out, and its SQL with `{}` for the value."""
    for column in table.columns:
        if column.required:
            yield "required", column.name, "a value is required", "{} is null"
        if column.minimum is not None:
            yield "minimum", column.name, f"cannot be below {column.minimum:g}", f"{{}} < {column.minimum!r}"
        if column.maximum is not None:
            yield "maximum", column.name, f"cannot be above {column.maximum:g}", f"{{}} > {column.maximum!r}"
        if column.values:
            listed = ", ".join(map(literal, column.values))
            yield "values", column.name, f"must be one of {', '.join(column.values)}", f"{{}} not in ({listed})"
        if column.type == "double":
            yield "finite", column.name, "not a finite number", "not isfinite({})"


def _any_fault(table: Table) -> str:
    """An aggregate that says if any row breaks a rule. Of numbers, the extremes tell; NaN counts as the greatest."""
    tests = [f"count(*) > count(distinct hash({', '.join(map(identifier, table.key))}))"]
    for name, column, _, fault in _rules(table):
        if name in ("required", "values"):
            tests.append(f"bool_or({fault.format(identifier(column))})")
        else:
            tests += [fault.format(f"{extreme}({identifier(column)})") for extreme in ("min", "max")]
    return " or ".join(tests)


def _failure(db: Connection, table: Table, rows: str, value: str, **about: str | None) -> Check:
    """Describe the failing rows that a query gives."""
    keys = ", ".join(f"{identifier(name)}::varchar" for name in table.key)
    found = db.execute(
        f"select count(*) over (), concat_ws(', ', {keys}), {value}::varchar from ({rows}) order by 2 limit {EXAMPLES}"
    ).fetchall()
    outcome = {"passed": not found, "failing_rows": found[0][0] if found else 0}
    examples = [f"{key}: {shown(cell)}" for _, key, cell in found]
    return Check.model_validate({"subject": table.name, "severity": "error", "examples": examples, **outcome, **about})


def _faults(db: Connection, table: Table, result: MonthResult) -> list[Check]:
    rows, key = stored_rows(table, [result], this_release=True), ", ".join(map(identifier, table.key))
    checks = []
    for name, column, cause, fault in _rules(table):
        value = identifier(column)
        faulty = f"from ({rows}) where {fault.format(value)}"
        checks.append(_failure(db, table, faulty, value, name=name, column=column, cause=cause))
    repeated = f"select {key}, count(*) over (partition by {key}) as copies from ({rows}) qualify copies > 1"
    cause = f"several rows have the same key ({', '.join(table.key)})"
    checks.append(_failure(db, table, repeated, "(copies || ' rows')", name="unique key", cause=cause))
    return [check for check in checks if not check.passed]


def _check(table: Table, suite: Suite, outcome: Outcome, examples: list[str]) -> Check:
    return Check(
        subject=table.name,
        name=outcome.name if suite.packaged else _OWN + outcome.name,
        column=outcome.column,
        severity=outcome.severity,
        passed=outcome.passed,
        rule=outcome.rule,
        cause="" if outcome.passed else outcome.cause,
        failing_rows=len(outcome.rows),
        examples=examples,
    )


def _month_checks(db: Connection, table: Table, suite: Suite, result: MonthResult) -> Iterator[Check]:
    keys = [name for name in table.key if name != "month"]
    frame = db.sql(f"{stored_rows(table, [result], this_release=True)} order by all").to_arrow_table().to_pandas()
    for outcome in suite.run(frame):
        examples = [
            f"{', '.join(map(str, frame.loc[row, keys]))}: {shown(frame.loc[row, outcome.column or 'month'])}"
            for row in outcome.rows[:EXAMPLES]
        ]
        yield _check(table, suite, outcome, examples)


def _packaged_checks(db: Connection, table: Table, results: Sequence[MonthResult]) -> dict[date, list[Check]]:
    """Great Expectations judges several months at once, and each of them alone only if that fails."""
    suite, found = packaged_suite("results", table.name), {}
    size = max(_ROWS_AT_ONCE // max(result.rows[table.name] for result in results), 1)
    for some in (results[start : start + size] for start in range(0, len(results), size)):
        rows = db.sql(f"select {suite.selection()} from ({stored_rows(table, some, this_release=True)})")
        checks = [_check(table, suite, outcome, []) for outcome in suite.run(rows.to_arrow_table().to_pandas())]
        for result in some:
            is_met = all(check.passed for check in checks)
            found[result.month] = checks if is_met else list(_month_checks(db, table, suite, result))
    return found


def _declared_checks(db: Connection, table: Table, results: Sequence[MonthResult]) -> dict[date, list[Check]]:
    """One pass tells whether there is any fault, and only then are the months searched."""
    is_faulty = scalar(db, f"select {_any_fault(table)} from ({stored_rows(table, results, this_release=True)})")
    # One line per month stands for the rules that held, which would otherwise fill the audit.
    rule = f"each ({', '.join(table.key)}) occurs once, and every value is finite and as the data dictionary declares"
    passed = Check(subject=table.name, name="packaged suite", severity="error", passed=True, rule=rule)
    return {one.month: (_faults(db, table, one) if is_faulty else []) or [passed] for one in results}


def check_results(
    db: Connection, project: Project, table: Table, results: Sequence[MonthResult], is_published: bool = True
) -> dict[date, list[Check]]:
    """The outcomes for each month that has rows. A working table is tested only by its `rules`."""
    if not (results := [result for result in results if table.name in result.files]):
        return {}
    declared = _declared_checks(db, table, results) if is_published else {}
    packaged = _packaged_checks(db, table, results) if table.rules else {}
    suites = own_suites(project, table.name)
    return {
        result.month: [
            *declared.get(result.month, []),
            *packaged.get(result.month, []),
            *(check for suite in suites for check in _month_checks(db, table, suite, result)),
        ]
        for result in results
    }
