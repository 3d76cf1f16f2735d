"""A closed month keeps its rows and its report, whatever changes."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from pd_pipeline.engine.backfill import Backfill, StoredHistory
from pd_pipeline.engine.stages import STAGES

from small_project import (
    add_settings,
    assert_same,
    contents,
    from_scratch,
    plan_of,
    publish,
    restate,
    rows,
    write_balances,
)
from support import cli

pytestmark = pytest.mark.slow

FEBRUARY = "month = '2024-02-01'"


@pytest.fixture(scope="module")
def closed_once(tiny_reference, tmp_path_factory):
    project = shutil.copytree(tiny_reference, tmp_path_factory.mktemp("closed") / "project")
    cli("close", project, "--month", "2024-02", "--by", "Head of risk")
    return project


@pytest.fixture
def closed(closed_once, tmp_path):
    return shutil.copytree(closed_once, tmp_path / "closed")


def test_closing_changes_no_row_and_says_who_signed(closed, tiny_reference):
    assert_same(contents(closed), contents(tiny_reference))
    signed = "select month(month), status, closed_by from audit.months where closed_at is not null"
    assert rows(closed, signed) == [[2, "closed", "Head of risk"]]
    assert "already closed, by Head of risk" in cli("close", closed, "--month", "2024-02", "--by", "x", expect=2).stderr
    assert "not published" in cli("close", closed, "--month", "2024-09", "--by", "x", expect=2).stderr
    assert "not closed" in cli("reopen", closed, "--month", "2024-03", "--by", "x", "--reason", "y", expect=2).stderr
    cli("close", closed, "--month", "2024-03", "--by", " ", expect=2)


def test_a_changed_file_is_shown_beside_the_closed_month_and_changes_nothing(closed, tiny_reference):
    write_balances(closed, "2024-02", delayed=30)
    assert "Closed: 2024-02 would be different" in cli("run", closed).stderr
    assert_same(contents(closed, FEBRUARY), contents(tiny_reference, FEBRUARY))
    listing = "select row_key, change, closed_value, current_value from audit.closed_differences"
    ((key, *values),) = rows(closed, f"{listing} where table_name = 'e_mu' and column_name = 'delayed'")
    assert (json.loads(key)["portfolio_id"], values) == ("retail", ["changed", "10.0", "30.0"])
    assert not rows(closed, f"from audit.restatements where {FEBRUARY}")
    write_balances(closed, "2024-02")
    publish(closed)
    assert not rows(closed, listing)


@pytest.mark.parametrize("lost", [[".store"], [".store", "warehouse.duckdb", "reports"]])
def test_rows_and_report_outlive_the_store_the_file_and_new_settings(closed, tiny_reference, lost):
    report = (closed / "reports/2024-02.html").read_bytes()
    subprocess.run(["rm", "-r", *lost, "inbox/portfolio_balances/2024-02.csv"], cwd=closed, check=True)
    add_settings(closed, 'title = "Another title"')
    publish(closed)
    assert_same(contents(closed, FEBRUARY), contents(tiny_reference, FEBRUARY))
    assert rows(closed, "select distinct change from audit.closed_differences where table_name = 'e_mu'") == [
        ["removed"]
    ]
    assert rows(closed, f"select closed_by from audit.months where {FEBRUARY}") == [["Head of risk"]]
    cli("report", closed, "--month", "2024-02")
    assert (closed / "reports/2024-02.html").read_bytes() == report


def test_a_lost_closing_stops_the_run_rather_than_restate_the_month(closed):
    shutil.rmtree(closed / "closed")
    shutil.rmtree(closed / ".store")
    assert "closed/2024-02/v1 is missing" in cli("run", closed, expect=2).stderr


def test_a_reopened_month_is_computed_again_and_every_version_stays(closed):
    write_balances(closed, "2024-02", delayed=30)
    publish(closed)
    cli("reopen", closed, "--month", "2024-02", "--by", "Auditor", "--reason", "A late correction")
    assert rows(closed, f"select status, delayed from audit.months join e_mu using (month) where {FEBRUARY}") == [
        ["stale", 10]
    ]
    cli("run", closed)
    assert rows(closed, f"select cause from audit.restatements where table_name = 'e_mu' and {FEBRUARY}") == [
        ["reopened"]
    ]
    cli("close", closed, "--month", "2024-02", "--by", "Finance")
    for _ in ("as closing left it", "as a run rebuilds it"):
        assert rows(closed, "select version, delayed from closed.e_mu order by 1") == [[1, 10], [2, 30]]
        listing = "select closed_by, coalesce(reason, '') from audit.closings order by version"
        assert rows(closed, listing) == [["Head of risk", "A late correction"], ["Finance", ""]]
        (closed / "warehouse.duckdb").unlink()
        publish(closed)


def test_later_months_read_the_signed_rows_and_the_month_itself_does_not(closed):
    write_balances(closed, "2024-02", delayed=30)
    backfill = Backfill(plan_of(closed), "test", lambda message: None)
    reader = replace(STAGES["backtest"], signed=("e_mu",))
    with backfill.store.project.connect() as db:
        for start, delayed in ((date(2024, 3, 1), 10), (date(2024, 2, 1), 30)):
            query = StoredHistory(backfill, reader, start).table("e_mu", [date(2024, 2, 1)])
            assert db.execute(f"select delayed from ({query})").fetchall() == [(delayed,)]


def test_the_backtest_of_a_closed_month_tests_the_signed_pds(published, tmp_path):
    """The restatement reverses bank-3's rank in June 2022, ten months before it fails."""
    tested = "from backtest where month = '2023-06-01' and method = 'segments' and metric = 'accuracy_ratio'"
    ratio = rows(published, f"select value {tested}")
    cli("close", published, "--month", "2022-06", "--by", "Head of risk")
    flows = "9999,9999,9999" if ratio[0][0] > 0 else "-9999,0,0"
    header = (published / "inbox/statements/2022.csv").read_text().splitlines()[0]
    (published / "inbox/statements/restated.csv").write_text(f"{header}\nbank-3,2022-06-30,{flows}\n")
    publish(published)
    assert rows(published, f"select value {tested}") == ratio
    cli("reopen", published, "--month", "2022-06", "--by", "Auditor", "--reason", "Restated")
    publish(published)
    assert rows(published, f"select value {tested}") != ratio


# Its short cut for large inputs, which stored a table in two parts, is switched on.
OLD_RUN = "from pd_pipeline.engine import computing; computing._MANY_ROWS = 0; import pd_pipeline.__main__"


def test_a_project_of_release_4fa7131_is_closed_as_published_and_then_upgraded(fresh, tmp_path):
    archive = subprocess.run(["git", "archive", "4fa7131"], cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip("the checkout lacks the history back to release 4fa7131")
    (old := tmp_path / "release").mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
    for name in ("assets", "sql", "expectations"):
        (old / name).rename(old / "pd_pipeline" / name)
    subprocess.run(
        [sys.executable, "-c", OLD_RUN, "run", fresh], cwd=old, env=os.environ | {"PYTHONPATH": str(old)}, check=True
    )
    assert list(fresh.glob(".store/results/behaviour/*/credit_updates.keys-*"))
    before, report = contents(fresh), (fresh / "reports/2023-12.html").read_bytes()
    shutil.copy(fresh / "warehouse.duckdb", old)

    restate(fresh)
    cli("close", fresh, "--month", "2023-12", "--by", "Head of risk")
    assert_same(contents(fresh), before)
    cli("run", fresh)

    for table, signed in contents(old, "month = '2023-12-01'").items():
        columns = ", ".join(f'"{name}"' for name, *_ in rows(old, f"describe {table}"))
        query = f"select count(*), sum(hash({columns}))::varchar from {table} where month = '2023-12-01'"
        assert not signed or rows(fresh, query) == rows(old, query), table
    assert (fresh / "reports/2023-12.html").read_bytes() == report
    assert rows(fresh, "select count(*) from audit.runs") == [[2]]
    # The old rows are read from their two parts, so they pair with the new ones by key.
    removed = "select coalesce(sum(rows_removed), 0) from audit.restatements where table_name = 'credit_updates'"
    assert rows(fresh, removed) == [[0]]
    shutil.rmtree(fresh / "closed")
    scratch = from_scratch(fresh, tmp_path)
    for table, own in contents(fresh, "month < '2023-12-01'").items():
        assert own == [row for row in scratch[table] if row[0] < date(2023, 12, 1)], table
