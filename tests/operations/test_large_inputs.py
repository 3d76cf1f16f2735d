"""A ledger that is large enough to be written a month at a time, and to spill."""

import threading
from contextlib import contextmanager, suppress

import duckdb

from pd_pipeline.engine import computing

from support import cli, query, write_project

LEDGER = """
copy (
    select
        'customer-number-' || (facility // 2) as entity_id, 'facility-number-' || facility as facility_id,
        (date '2023-01-10' + to_months(month))::date as due_date,
        due_date + (hash(facility, month) % 700)::int // 100 * (hash(month, facility) % 20)::int as paid_date,
        100 + facility % 900 / 4 as amount_due, amount_due as amount_paid
    from range(40000) as facilities (facility), range(15) as months (month)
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


@contextmanager
def spilled_files(root):
    seen, done = set(), threading.Event()

    def watch():
        while not done.wait(0.02):
            with suppress(OSError):
                seen.update(root.glob(".store/tmp/*/spill/*"))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield seen
    finally:
        done.set()
        watcher.join()


def test_a_run_that_spills_and_writes_months_singly_equals_one_that_does_neither(tmp_path, monkeypatch):
    tight = ledger_project(tmp_path / "tight", 'memory_limit = "60MB"')
    with spilled_files(tight) as spilled:
        cli("run", tight, "--from", "2023-01", "--to", "2024-03")
    assert spilled
    assert not list(tight.glob(".store/tmp/*"))
    assert query(tight, "from credit_updates where level = 'facility'").shape[0] == 600_000 > computing._MANY_ROWS

    monkeypatch.setattr(computing, "_MANY_ROWS", 10**9)
    roomy = ledger_project(tmp_path / "roomy", "")
    cli("run", roomy, "--from", "2023-01", "--to", "2024-03")
    assert digests(tight) == digests(roomy)
