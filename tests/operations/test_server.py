"""What the UI shows, and backfills, the sensor and the schedule, against a real web server and daemon."""

import json
import os
import shlex
import shutil
import signal
import socket
import subprocess
from contextlib import suppress
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from pd_pipeline.core.months import add_months, label

from servers import dagster_ui, free_port, sql_client, wait_for
from small_project import add_settings, assert_same, contents, rows, write_balances, write_tiny_project
from support import COMMAND, cli

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs POSIX process groups")]

MONTHS = [f"2024-0{month}-01" for month in range(1, 5)]
LAUNCH = """mutation ($parameters: LaunchBackfillParams!) {
  launchPartitionBackfill(backfillParams: $parameters) {
    ... on LaunchBackfillSuccess { backfillId } ... on Error { message } } }"""
STATUS = "query ($id: String!) { partitionBackfillOrError(backfillId: $id) { ... on PartitionBackfill { status } } }"
ASSETS = """{ assetNodes { assetKey { path } isPartitioned isMaterializable
  partitionStats { numMaterialized numFailed } } }"""
STALE = """query ($keys: [AssetKeyInput!], $months: [String!]) {
  assetNodes(assetKeys: $keys) { assetKey { path } staleStatusByPartition(partitions: $months) } }"""


def assets(graphql):
    return {"/".join(node["assetKey"]["path"]): node for node in graphql(ASSETS)["assetNodes"]}


def green_and_red(graphql, *names):
    nodes = assets(graphql)
    return [tuple(nodes[name]["partitionStats"].values()) for name in names]


def unsynced(graphql):
    """The numbers of the unsynced months, for each asset that has any."""
    keys = [node["assetKey"] for node in assets(graphql).values() if node["isPartitioned"]]
    nodes = graphql(STALE, keys=keys, months=MONTHS)["assetNodes"]
    states = {"/".join(node["assetKey"]["path"]): node["staleStatusByPartition"] for node in nodes}
    stale = {name: [number for number, state in enumerate(own, 1) if state == "STALE"] for name, own in states.items()}
    return {name: months for name, months in stale.items() if months}


def instance_of(project):
    return dg.DagsterInstance.from_config(str(project / ".store"))


def test_the_ui_tells_which_months_are_outdated_and_which_failed(tiny):
    add_settings(tiny, "[schedule]\nsensor_seconds = 86400")
    monthly = ("repayment", "e_mu", "warehouse")
    with dagster_ui(tiny) as graphql:
        assert green_and_red(graphql, *monthly, "pca") == [(4, 0), (4, 0), (4, 0), (0, 0)]
        assert unsynced(graphql) == {}

        write_balances(tiny, "2024-02", delayed=20)
        cli("run", tiny, "--month", "2024-01")
        assert unsynced(graphql) == {name: [2, 3, 4] for name in monthly}
        write_balances(tiny, "2024-02")
        write_balances(tiny, "2024-03", delayed=20)
        cli("run", tiny, "--month", "2024-03")
        assert unsynced(graphql) == {name: [4] for name in monthly}, "February is as it was, and March has run"

        (tiny / "expectations").mkdir()
        ceiling = {"type": "expect_column_values_to_be_between", "kwargs": {"column": "delayed", "max_value": 15}}
        (tiny / "expectations/e_mu.json").write_text(json.dumps({"expectations": [ceiling]}))
        cli("run", tiny, "--month", "2024-01")
        assert unsynced(graphql) == {name: [2, 3, 4] for name in monthly}, "a suite counts as a setting"

        cli("run", tiny, expect=2)
        assert green_and_red(graphql, "repayment", "warehouse") == [(3, 1), (3, 1)]
        assert unsynced(graphql) == {name: [3] for name in monthly}

        if browser := shutil.which("chromium"):
            from playwright.sync_api import sync_playwright

            write_balances(tiny, "2024-05", delayed="much")
            cli("run", tiny, expect=2)
            with instance_of(tiny) as instance:
                failed_load = instance.get_runs(limit=1)[0].run_id
            with sync_playwright() as playwright:
                page = playwright.chromium.launch(executable_path=browser).new_page()
                pages = {
                    "locations/pd_pipeline.assets.definitions/jobs/monthly/runs": ("Failure", "Success"),
                    "assets/e_mu?view=checks": ("great_expectations_suite", "months refused"),
                    "assets/class_losses": ("debtor_class", "papers"),
                    f"runs/{failed_load}?logs=step%3Ainput__portfolio_balances": ("line 2: 'much'",),
                }
                for path, texts in pages.items():
                    page.goto(f"{graphql.address}/{path}")
                    for text in texts:
                        page.get_by_text(text).first.wait_for(timeout=300_000)
                assert "Stack Trace" not in page.content()


def test_a_backfill_equals_a_sequential_run_and_writes_the_report_last(tmp_path, tiny_reference):
    project = write_tiny_project(tmp_path / "project")
    (project / "pd.toml").write_text("[schedule]\nsensor_seconds = 86400\nmonths_per_run = 2")
    (project / "models").mkdir()
    (project / "models/late.sql").write_text("select sum(delayed) as delayed from e_mu")
    cli("run", project, "--month", "2024-02")
    with dagster_ui(project) as graphql, sql_client(project) as ask:
        chosen = [node["assetKey"] for node in assets(graphql).values() if node["isMaterializable"]]
        assert {"path": ["custom", "late"]} in chosen
        launched = graphql(LAUNCH, parameters={"assetSelection": chosen, "partitionNames": MONTHS})
        backfill = launched["launchPartitionBackfill"]["backfillId"]
        assert ask("select count(*) from e_mu") == "[(1,)]"

        def outcome():
            status = graphql(STATUS, id=backfill)["partitionBackfillOrError"]["status"]
            return status != "REQUESTED" and status

        assert wait_for(outcome, "the backfill", 900) == "COMPLETED_SUCCESS"
        assert green_and_red(graphql, "repayment", "e_mu", "warehouse") == [(4, 0)] * 3
        assert unsynced(graphql) == {}
    assert_same(contents(project), contents(tiny_reference))
    assert rows(project, "from custom.late") == [[40]]
    assert (project / "reports/2024-04.html").exists()
    with instance_of(project) as instance:
        report, warehouse = (instance.get_latest_materialization_event(dg.AssetKey(n)) for n in ("report", "warehouse"))
    assert report.timestamp > warehouse.timestamp


def schedule_after_downtime(project, instance, stopped):
    """Leave the schedule as a daemon would that stopped at this moment."""

    def states():
        return [state for state in instance.all_instigator_state() if state.instigator_name == "month_end"]

    with dagster_ui(project):
        (state,) = wait_for(states, "the daemon to take up the schedule")
    moments = dict.fromkeys(["start_timestamp", "last_iteration_timestamp"], stopped.timestamp())
    return instance.update_instigator_state(state.with_data(state.instigator_data._replace(**moments)))


def test_the_daemon_makes_up_for_downtime_and_runs_a_late_month_when_its_file_comes(tiny):
    zone = "Pacific/Auckland"
    today = datetime.now(ZoneInfo(zone))
    *earlier, missed, late = [add_months(today.date(), -back) for back in range(6, 0, -1)]
    shutil.rmtree(tiny / "inbox")
    for month in [*earlier, missed]:
        write_balances(tiny, label(month))
    add_settings(tiny, f"[schedule]\nsensor_seconds = 2\ntimezone = '{zone}'\nhour = 0")
    (tiny / "models").mkdir()
    (tiny / "models/gone.sql").write_text("select 1 as one")
    cli("run", tiny, "--to", label(earlier[-1]))
    by_schedule, by_sensor = {"dagster/schedule_name": "month_end"}, {"dagster/sensor_name": "inbox_changes"}
    with instance_of(tiny) as instance:

        def finished(tags):
            return [run for run in instance.get_runs(dg.RunsFilter(job_name="monthly", tags=tags)) if run.is_finished]

        schedule_after_downtime(tiny, instance, today - timedelta(weeks=10))
        tags = by_schedule | {"dagster/partition": str(earlier[-1])}
        instance.add_run(dg.DagsterRun(job_name="earlier", tags=tags, status=dg.DagsterRunStatus.SUCCESS))
        with dagster_ui(tiny):
            (scheduled,) = wait_for(lambda: finished(by_schedule), "the scheduled run")
            assert (scheduled.is_success, scheduled.tags["dagster/partition"]) == (True, str(missed))
            (tiny / "models/gone.sql").unlink()  # The server's graph still has its step.
            write_balances(tiny, label(late))
            ending = by_sensor | {"dagster/asset_partition_range_end": str(late)}
            (sensed,) = wait_for(lambda: finished(ending), "the sensor's run")
            assert sensed.is_success
    assert rows(tiny, "select max(month)::varchar, count(incomplete) from audit.months") == [[str(late), 0]]


def test_a_real_tick_of_the_schedule_pulls_the_month_and_publishes_it(tiny, tmp_path, monkeypatch):
    """The daemon is told that it last looked 40 days ago, so this month's tick is due by the real clock."""
    today = datetime.now(ZoneInfo("UTC"))
    ended = add_months(today.date(), -1)
    shutil.rmtree(tiny / "inbox")
    write_balances(tiny, label(add_months(ended, -1)))
    (tmp_path / "core.db").touch()
    monkeypatch.setenv("CORE_DB", f"sqlite:///{tmp_path / 'core.db'}")
    query = "select 'retail' portfolio_id, :month_end as_of_date, 100 scheduled, 7 delayed, 0 written_off"
    add_settings(tiny, f'[sources.core]\nfeed = "portfolio_balances"\nconnection_env = "CORE_DB"\nquery = "{query}"')
    add_settings(tiny, "[schedule]\nsensor_seconds = 86400\nhour = 0")
    with instance_of(tiny) as instance:
        state = schedule_after_downtime(tiny, instance, today - timedelta(40))

        def ticks():
            return instance.get_ticks(state.instigator_origin_id, state.selector_id)

        with dagster_ui(tiny):
            (run_id,) = wait_for(lambda: [one for tick in ticks() for one in tick.run_ids], "the tick")
            wait_for(lambda: instance.get_run_by_id(run_id).is_finished, "the scheduled run")
        assert instance.get_run_by_id(run_id).is_success
        assert ticks()[0].timestamp == today.replace(day=1, hour=0, minute=0, second=0, microsecond=0).timestamp()
    assert rows(tiny, f"select delayed from e_mu where month = '{ended}'") == [[7]]


def test_kill_stops_a_ui_that_a_script_started_in_the_background(tiny):
    port = free_port()
    command = shlex.join(map(str, [*COMMAND, "ui", tiny, "--port", port]))
    script = f"{command} >/dev/null 2>&1 & echo $!; wait"
    with subprocess.Popen(["sh", "-c", script], stdout=subprocess.PIPE, text=True, start_new_session=True) as shell:
        try:
            server = int(shell.stdout.readline())
            wait_for(lambda: socket.create_connection(("127.0.0.1", port)), "the web server").close()
            os.kill(server, signal.SIGTERM)
            shell.wait(300)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
