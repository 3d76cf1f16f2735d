"""One bad value or repeated key among many rows fails its month, and no other."""

from datetime import date, datetime

import pytest

from pd_pipeline.core.database import connect, empty_rows
from pd_pipeline.core.schema import ENTITY_ID, MONTH, Column, Table, probability
from pd_pipeline.engine.projects import open_project
from pd_pipeline.engine.result_checks import check_results
from pd_pipeline.engine.stages import owner_of
from pd_pipeline.store.records import MonthResult
from pd_pipeline.store.writing import write_table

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


def failures(tmp_path, change, table=SCORES):
    db = connect()
    db.execute(f"{SOUND}; {change}")
    known = {"stage": "", "fingerprint": "", "basis": {}, "run_id": "", "computed_at": datetime.min, "checks": []}
    results = {m: MonthResult(month=m, rows={}, files={}, folder=tmp_path / str(m), **known) for m in MONTHS}
    for result in results.values():
        result.folder.mkdir()
    write_table(db, table, results, is_large=table is SCORES)
    checked = check_results(db, open_project(write_project(tmp_path / "project")), table, list(results.values()))
    assert list(checked) == MONTHS[:2]
    return [(month, check) for month, checks in checked.items() for check in checks if not check.passed]


@pytest.mark.parametrize(
    ("column", "value", "name"),
    [
        ("entity_id", "null", "required"),
        ("pd", "-1e-300", "minimum"),
        ("pd", "1.0000001", "maximum"),
        ("amount", "'nan'", "finite"),
        ("amount", "'-inf'", "finite"),
        ("level", "'debtor'", "values"),
    ],
)
def test_one_bad_value_fails_its_month(tmp_path, column, value, name):
    ((month, check),) = failures(tmp_path, f"update scores set {column} = {value} where amount = 10001")
    assert (month, check.column, check.name, check.failing_rows) == (MONTHS[1], column, name, 1)


def test_three_rows_with_one_key_fail_their_month(tmp_path):
    ((month, check),) = failures(tmp_path, "update scores set entity_id = 'E7' where amount in (101, 9999)")
    assert (month, check.name, check.failing_rows) == (MONTHS[1], "unique key", 3)
    assert check.examples[0] == "2024-02-01, E7: '3 rows'"


def test_great_expectations_finds_the_one_pd_that_is_outside_its_interval(tmp_path):
    table = owner_of("obligor_pd").table("obligor_pd")
    change = f"""create table obligor_pd as {empty_rows(table)};
        insert into obligor_pd by name
        select month, entity_id, 0.02 as pd, if(amount = 10001, 0.03, 0.01) as pd_lower, 0.04 as pd_upper from scores"""
    ((month, check),) = [one for one in failures(tmp_path, change, table) if one[1].name.startswith("expect_")]
    assert (month, check.cause, check.examples) == (MONTHS[1], "the PD is below its interval", ["E5000: '0.02'"])
    assert check.rule == "pd is not below pd_lower"
