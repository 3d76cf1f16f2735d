"""What a second run computes, keeps, marks and removes."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import duckdb
import pytest

from small_project import (
    EVERYTHING,
    STATEMENT_HEADER,
    assert_same,
    contents,
    from_scratch,
    publish,
    restate,
    rows,
    write_balances,
)
from support import cli, months_of, query

pytestmark = pytest.mark.slow


def computed_by_last_run(project, stage):
    latest = "(select arg_max(run_id, finished_at) from audit.runs)"
    found = query(
        project, f"select month::varchar as month from audit.months where stage = ? and run_id = {latest}", [stage]
    )
    return sorted(month[:7] for month in found.month)


def store_size(project):
    """The bytes apart from the audit trail and Dagster's databases, whose files grow in steps; and Dagster's events."""
    store = project / ".store"
    files = [path for path in store.rglob("*") if path.relative_to(store).parts[0] not in ("audit", "history")]
    with closing(sqlite3.connect(store / "history/runs/index.db")) as db:
        (events,) = db.execute("select count(*) from event_logs").fetchone()
    return sum(path.stat().st_size for path in files if path.is_file()), events


def test_a_copied_project_computes_nothing_and_then_does_nothing(tiny, tiny_reference):
    assert "computing" not in cli("run", tiny).stderr
    assert rows(tiny, "select months_computed from audit.runs order by finished_at") == [[4], [0]]
    assert_same(contents(tiny, schemas=EVERYTHING), contents(tiny_reference, schemas=EVERYTHING))
    command = [sys.executable, "-X", "importtime", "-m", "pd_pipeline", "run", tiny]
    again = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Published 2024-01 to 2024-04" in again.stdout
    assert not {line.split("|")[-1].strip() for line in again.stderr.splitlines()} & {"dagster", "pandas", "scipy"}


def test_months_run_in_any_order_equal_one_backfill(fresh, reference):
    cli("run", fresh, "--month", "2023-07")
    assert_same(contents(fresh), contents(reference, "month = '2023-07-01'"))
    publish(fresh, months_of("2023-08:2023-12"))
    publish(fresh, months_of("2022-01:2023-06"))
    assert_same(contents(fresh), contents(reference))


def test_one_more_months_file_computes_that_month_alone(published, reference, tmp_path):
    added = (
        "entity_id,facility_id,as_of_date,days_past_due\nfirm-0,loan-0,2024-01-31,45\nfirm-99,loan-99,2024-01-31,0\n"
    )
    (published / "inbox/delinquency/2024-01.csv").write_text(added)
    cli("run", published)
    assert computed_by_last_run(published, "behaviour") == ["2024-01"]
    assert_same(contents(published, "month < '2024-01-01'"), contents(reference))
    assert_same(contents(published, schemas=EVERYTHING), from_scratch(published, tmp_path))


def test_a_restatement_is_marked_stale_then_recomputed_and_audited(published, tmp_path):
    restate(published)
    assert "Stale" in cli("run", published, "--month", "2023-06").stderr
    stale = query(published, "from audit.months where status = 'stale' and stage = 'segments'")
    assert sorted(stale.month.dt.month) == [7, 8, 9, 10, 11, 12]
    assert set(zip(stale.stage, stale.stale_because, strict=True)) == {("segments", "statements")}

    cli("run", published)
    assert query(published, "from audit.months where status = 'stale'").empty
    assert_same(contents(published, schemas=EVERYTHING), from_scratch(published, tmp_path))
    changes = query(published, "from audit.restatements where table_name = 'segment_ranks' order by month")
    assert list(changes.month.dt.month)[:3] == [6, 7, 8]
    assert (changes.cause == "statements").all()
    assert {"month": "2023-06-01", "entity_id": "bank-1"} in json.loads(changes["keys"][0])


def test_a_restatement_published_later_leaves_the_months_before_it(published, reference):
    header = STATEMENT_HEADER.replace("\n", ",published_date\n")
    (published / "inbox/statements/restated.csv").write_text(f"{header}bank-1,2023-06-30,-999,0,0,2023-08-15\n")
    publish(published)
    assert_same(contents(published, "month < '2023-08-01'"), contents(reference, "month < '2023-08-01'"))
    august = query(published, "from segment_ranks where month = '2023-08-01' and entity_id = 'bank-1'")
    assert august.net_cash_flow[0] == -999


def test_new_settings_recompute_only_the_method_that_they_touch(published):
    with (published / "pd.toml").open("a") as settings:
        settings.write("[behaviour]\nwindow_months = 6\n")
    publish(published)
    assert len(computed_by_last_run(published, "behaviour")) == 24
    assert computed_by_last_run(published, "segments") == []
    assert set(query(published, "from audit.restatements where stage = 'behaviour'").cause) == {"settings"}


def test_removed_files_and_methods_take_their_rows_with_them(published, tmp_path):
    for feed in ("statements", "delinquency"):
        (published / "inbox" / feed / "2023.csv").unlink()
    (published / "pd.toml").write_text('methods = ["segments"]')
    publish(published)
    assert_same(contents(published, schemas=EVERYTHING), from_scratch(published, tmp_path))


def test_the_store_does_not_grow_with_reruns(tiny):
    sizes = []
    for turn in range(3):
        write_balances(tiny, "2024-04", delayed=turn + 1)
        cli("run", tiny)
        sizes.append(store_size(tiny))
    assert sizes[-1][0] < 1.01 * sizes[0][0]
    assert sizes[-1][1] <= sizes[0][1] + 2, "each run may add one observation of the changed fingerprint"
    assert len(list(tiny.glob(".store/results/repayment/*"))) == 4
    assert not list(tiny.glob(".store/tmp/*"))


def test_a_deleted_store_costs_neither_months_nor_history(tiny, tiny_reference):
    shutil.rmtree(tiny / ".store")
    cli("run", tiny, "--month", "2024-04")
    assert_same(contents(tiny), contents(tiny_reference))
    assert len(query(tiny, "from audit.runs")) == 2


def test_a_folder_name_with_quotes_and_wildcards_is_only_a_name(tiny):
    moved = tiny.rename(tiny.with_name("it's [a] *risk* month=1 dépôt"))
    write_balances(moved, "2024-04", delayed=20)
    cli("run", moved)
    assert cli("sql", moved, "select max(delayed) from e_mu", "--format", "csv").stdout.endswith("20.0\n")


def test_a_store_or_warehouse_of_a_newer_format_is_refused(tiny):
    (tiny / ".store/format.json").write_text('{"format_version": 99}')
    assert "upgrade pd-pipeline" in cli("run", tiny, expect=2).stderr
    shutil.rmtree(tiny / ".store")
    with duckdb.connect(tiny / "warehouse.duckdb") as db:
        db.execute("update audit.format set format_version = 99")
    assert "upgrade pd-pipeline" in cli("run", tiny, expect=2).stderr
    assert "upgrade pd-pipeline" in cli("sql", tiny, "select 1", expect=2).stderr


def test_the_warehouse_opens_in_duckdb_1_1(published):
    if not (folder := os.environ.get("PD_PIPELINE_OLD_DUCKDB")):
        pytest.skip("PD_PIPELINE_OLD_DUCKDB does not name a folder with DuckDB 1.1 installed in it")
    restate(published, "2023-12-31")
    cli("run", published)
    script = """if True:
        import duckdb, sys
        db = duckdb.connect(sys.argv[1], read_only=True)
        listing = "select distinct schema_name || '.' || table_name from duckdb_columns() where schema_name in "
        tables = db.execute(listing + "('main', 'input', 'audit') and not internal").fetchall()
        print(duckdb.__version__, sum(len(db.execute(f"from {name}").fetchall()) for name, in tables))
    """
    command = [sys.executable, "-c", script, published / "warehouse.duckdb"]
    output = subprocess.run(command, env={"PYTHONPATH": folder}, capture_output=True, text=True, check=True).stdout
    count = sum(map(len, contents(published, schemas=("main", "input", "audit")).values()))
    assert output.split() == ["1.1.3", str(count)]
