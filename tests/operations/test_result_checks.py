"""One bad value or repeated key among many rows fails its month, and no other."""

from datetime import date, datetime

import pandas as pd
import pytest

from pd_pipeline.core.checks.screen import breaking
from pd_pipeline.core.checks.suites import suites_for
from pd_pipeline.core.database import connect
from pd_pipeline.core.schema import ENTITY_ID, MONTH, Column, Table, probability
from pd_pipeline.engine.computer import _write_table
from pd_pipeline.engine.projects import open_project
from pd_pipeline.engine.result_checks import check_results
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.records import MonthResult

from support import write_project

MONTHS = [date(2024, 1, 1), date(2024, 2, 1), date(2024, 3, 1)]
# It has no suite file: its declaration is all that there is.
SCORES = Table(
    "scores",
    "",
    key=("month", "entity_id", "facility_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("facility_id", "varchar", ""),
        Column("level", "varchar", "", values=("customer", "facility")),
        Column("amount", "double", ""),
        probability("pd", ""),
    ),
)
SOUND = """
create table scores as
select if(range % 2 = 0, date '2024-01-01', date '2024-02-01') as month, 'E' || range // 2 as entity_id,
    null::varchar as facility_id, 'customer' as level, range::double as amount, nullif(range % 5, 0) / 4 as pd
from range(20000)
"""


def failures(tmp_path, change):
    db = connect()
    db.execute(f"{SOUND}; {change}")
    known = {"stage": "", "fingerprint": "", "basis": {}, "run_id": "", "computed_at": datetime.min, "checks": []}
    results = {m: MonthResult(month=m, rows={}, files={}, folder=tmp_path / str(m), **known) for m in MONTHS}
    for result in results.values():
        result.folder.mkdir()
    _write_table(db, SCORES, results, tmp_path)
    checked = check_results(db, open_project(write_project(tmp_path / "project")), SCORES, list(results.values()))
    assert list(checked) == MONTHS[:2]
    return [(month, check) for month, checks in checked.items() for check in checks if not check.passed]


@pytest.mark.parametrize(
    ("column", "value", "name"),
    [
        ("entity_id", "null", "expect_column_values_to_not_be_null"),
        ("pd", "-1e-300", "expect_column_values_to_be_between"),
        ("pd", "1.0000001", "expect_column_values_to_be_between"),
        ("amount", "'nan'", "finite"),
        ("amount", "'-inf'", "finite"),
        ("level", "'debtor'", "expect_column_values_to_be_in_set"),
    ],
)
def test_one_bad_value_fails_its_month(tmp_path, column, value, name):
    ((month, check),) = failures(tmp_path, f"update scores set {column} = {value} where amount = 10001")
    assert (month, check.column, check.name, check.failing_rows) == (MONTHS[1], column, name, 1)


def test_three_rows_with_one_key_fail_their_month(tmp_path):
    ((month, check),) = failures(tmp_path, "update scores set entity_id = 'E7' where amount in (101, 9999)")
    assert (month, check.name, check.failing_rows) == (MONTHS[1], "unique key", 3)
    assert check.examples[0] == "2024-02-01, E7: '3 rows'"


def test_the_screen_finds_the_rows_that_great_expectations_finds(tmp_path):
    project, db = open_project(write_project(tmp_path)), connect()
    values = {
        "double": [None, -1, 0, 0.5, 1, 3, 31, 1e23],
        "integer": [None, -1, 0, 1, 10, 11, 25, 8000],
        "date": [None, *pd.date_range("2024-01-01", periods=3)] * 2,
        "varchar": [None, "x", "write_off", "closed"] * 2,
    }
    for name in ("statements", "delinquency", "facility_events"):
        (suite,) = suites_for(project, "feeds", name)
        cells = {column: pd.Series(values[FEEDS[name].types[column]] * 8) for column in suite.columns}
        frame = pd.DataFrame({c: v.sample(frac=1, random_state=n).to_numpy() for n, (c, v) in enumerate(cells.items())})
        frame.loc[len(frame) - 1] = None
        db.register("given", frame.assign(position=frame.index))
        for expectation, outcome in zip(suite.expectations, suite.judge(frame), strict=True):
            found = db.execute(f"select position from given where {breaking(expectation)} order by 1").fetchall()
            assert [row for (row,) in found] == sorted(outcome.rows) != [], expectation
