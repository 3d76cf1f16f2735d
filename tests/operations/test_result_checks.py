"""One bad value among many rows must fail its month, and no other, unless they share the file that holds it."""

from datetime import date
from functools import partial

import pytest

from pd_pipeline.core.database import connect
from pd_pipeline.engine.projects import open_project
from pd_pipeline.engine.result_checks import check_results
from pd_pipeline.engine.result_files import write_in_two_parts, write_table
from pd_pipeline.methods.behaviour.tables import CREDIT_UPDATES

from support import write_project

MONTHS = [date(2024, 1, 1), date(2024, 2, 1), date(2024, 3, 1)]
SOUND = """
create table credit_updates as
select
    if(range % 2 = 0, date '2024-01-01', date '2024-02-01') as month,
    if(range % 3 = 0, 'customer', 'facility') as level,
    'E' || range as entity_id, null::varchar as facility_id, null::varchar as facility_type, null::boolean as funded,
    6 as update_rank, null::integer as previous_rank, nullif(range % 5, 0) as days_late,
    range::double as amount_outstanding, false as is_credit_event
from range(300000)
"""
PARTS = """
create view credit_updates_keys as select rowid as key_no, level, entity_id, facility_id, facility_type, funded
from credit_updates;
create view credit_updates_facts as
select rowid as key_no, * exclude (level, entity_id, facility_id, facility_type, funded) from credit_updates
"""
WRITERS = {
    "at once": partial(write_table, singly=False),
    "singly": partial(write_table, singly=True),
    "in two parts": write_in_two_parts,
}


@pytest.mark.parametrize("way", WRITERS)
@pytest.mark.parametrize(
    ("column", "value", "check"),
    [
        ("entity_id", "null", "expect_column_values_to_not_be_null"),
        ("is_credit_event", "null", "expect_column_values_to_not_be_null"),
        ("update_rank", "null", "expect_column_values_to_not_be_null"),
        ("previous_rank", "0", "expect_column_values_to_be_between"),
        ("amount_outstanding", "-1e-300", "expect_column_values_to_be_between"),
        ("amount_outstanding", "'nan'", "finite"),
        ("amount_outstanding", "'inf'", "finite"),
        ("level", "'debtor'", "expect_column_values_to_be_in_set"),
    ],
)
def test_one_bad_value_fails_its_month(tmp_path, way, column, value, check):
    db = connect()
    db.execute(f"{SOUND}; update credit_updates set {column} = {value} where entity_id = 'E200001'; {PARTS}")
    files = WRITERS[way](db, CREDIT_UPDATES, MONTHS, tmp_path)
    checked = check_results(db, open_project(write_project(tmp_path / "project")), CREDIT_UPDATES, files)
    assert {month: found.rows for month, found in checked.items()} == dict.fromkeys(MONTHS[:2], 150_000)
    failed = [(month, c.column, c.name) for month, found in checked.items() for c in found.checks if not c.passed]
    is_shared = way == "in two parts" and column in ("level", "entity_id")
    assert failed == [(month, column, check) for month in MONTHS[0 if is_shared else 1 : 2]]
