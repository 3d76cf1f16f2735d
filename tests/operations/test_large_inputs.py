"""A ledger that is too large for the memory limit and for one batch of months."""

import duckdb
import pytest

from pd_pipeline.engine import backfill

from small_project import publish, rows
from support import query, write_project

LEDGER = """
copy (
    select
        'customer-number-' || (facility // 2) as entity_id, 'facility-number-' || facility as facility_id,
        (date '2023-01-10' + to_months(month))::date as due_date,
        due_date + (hash(facility, month) % 700)::int // 100 * (hash(month, facility) % 20)::int as paid_date,
        100 + facility % 900 / 4 as amount_due, amount_due as amount_paid
    from range(10000) as facilities (facility), range(8) as months (month)
) to ? (partition_by (due_date), write_partition_columns, format csv)
"""


def ledger_project(root, settings):
    write_project(root, f'methods = ["behaviour"]\n{settings}\n[report]\nenabled = false')
    (root / "inbox").mkdir()
    duckdb.execute(LEDGER, [str(root / "inbox" / "payments")]).fetchall()
    return root


def digests(root):
    tables = query(root, "select schema_name || '.' || table_name as name from duckdb_tables()")["name"]
    return {
        name: query(root, f"select count(*), sum(hash(t))::varchar from {name} t").to_numpy().tolist()
        for name in tables
        if not name.startswith("audit.")
    }


@pytest.mark.slow
def test_a_run_in_small_batches_and_little_memory_equals_one_with_room(tmp_path, monkeypatch):
    roomy, tight = ledger_project(tmp_path / "roomy", ""), ledger_project(tmp_path / "tight", 'memory_limit = "150MB"')
    publish(roomy)
    monkeypatch.setattr(backfill, "_BATCH_ROWS", 30_000)
    publish(tight)
    assert not list(tight.glob(".store/tmp/*"))
    assert rows(tight, "select count(*) from credit_updates where level = 'facility'")[0][0] >= 80_000
    assert digests(tight) == digests(roomy)
