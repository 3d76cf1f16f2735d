"""Backfills, the sensor and the schedule, against a real web server and daemon."""

import os
from datetime import datetime, timedelta
from itertools import combinations
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from pd_pipeline.core.months import add_months

from servers import dagster_ui, sql_client, wait_for
from small_project import MONTHS, SETTINGS, assert_same, contents, restate
from support import cli, query

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs POSIX process groups")]

LAUNCH = """mutation ($parameters: LaunchBackfillParams!) {
  launchPartitionBackfill(backfillParams: $parameters) {
    ... on LaunchBackfillSuccess { backfillId } ... on Error { message } } }"""
STATUS = "query ($id: String!) { partitionBackfillOrError(backfillId: $id) { ... on PartitionBackfill { status } } }"
PARTITIONS = """{ assetNodes { assetKey { path } isPartitioned
  partitionStats { numMaterialized numFailed numMaterializing } } }"""


def partition_states(graphql):
    nodes = graphql(PARTITIONS)["assetNodes"]
    return {
        node["assetKey"]["path"][-1]: tuple(node["partitionStats"].values()) for node in nodes if node["isPartitioned"]
    }


def passed_months(instance, asset):
    key = dg.AssetCheckKey(dg.AssetKey(asset), "great_expectations_suite")
    records = instance.event_log_storage.get_asset_check_partition_info([key])
    return sorted(record.partition_key for record in records if record.latest_execution_status.value == "SUCCEEDED")


def test_a_backfill_from_the_ui_equals_a_sequential_run(fresh, reference):
    cli("run", fresh, "--month", "2022-06")
    with dagster_ui(fresh) as graphql, sql_client(fresh) as ask:
        assert ask("select count(distinct month) from segment_ranks") == "[(1,)]"
        assets = [node["assetKey"] for node in graphql(PARTITIONS)["assetNodes"]]
        launched = graphql(LAUNCH, parameters={"assetSelection": assets, "partitionNames": MONTHS})
        backfill = launched["launchPartitionBackfill"]["backfillId"]

        def outcome():
            status = graphql(STATUS, id=backfill)["partitionBackfillOrError"]["status"]
            return status != "REQUESTED" and status

        assert wait_for(outcome, "the backfill", 600) == "COMPLETED_SUCCESS"
        assert ask("select count(distinct month) from segment_ranks") == "[(1,)]"
        states = partition_states(graphql)
    assert [states[asset] for asset in ("segments", "behaviour", "warehouse")] == [(24, 0, 0)] * 3
    assert_same(contents(fresh), contents(reference))
    with dg.DagsterInstance.from_config(str(fresh / ".store")) as instance:
        assert passed_months(instance, "segments") == MONTHS
        runs = instance.get_run_records(dg.RunsFilter(tags={"dagster/backfill": backfill}))
    assert any(a.start_time < b.end_time and b.start_time < a.end_time for a, b in combinations(runs, 2))


def test_the_ui_shows_the_commands_months_and_the_sensor_runs_what_a_new_file_affects(published):
    with dagster_ui(published) as graphql, dg.DagsterInstance.from_config(str(published / ".store")) as instance:
        assert partition_states(graphql)["segments"] == (24, 0, 0)
        assert passed_months(instance, "behaviour") == MONTHS
        restate(published, "2023-09-30")
        by_sensor = dg.RunsFilter(job_name="monthly", tags={"dagster/sensor_name": "inbox_changes"})
        (run,) = wait_for(lambda: [run for run in instance.get_runs(by_sensor) if run.is_finished], "the sensor's run")
    assert run.is_success
    assert [run.tags[f"dagster/asset_partition_range_{end}"] for end in ("start", "end")] == [
        "2023-09-01",
        "2023-12-01",
    ]
    assert "-999" in cli("sql", published, "select min(net_cash_flow) from segment_ranks").stdout


def test_after_downtime_the_daemon_runs_every_month_that_the_schedule_missed(published):
    zone = "Pacific/Auckland"
    (published / "pd.toml").write_text(
        SETTINGS.replace("sensor_seconds = 1", f"sensor_seconds = 3600\ntimezone = '{zone}'\nhour = 0")
    )
    today = datetime.now(ZoneInfo(zone))
    last_run, *missed = [str(add_months(today.date(), -back)) for back in (3, 2, 1)]
    by_schedule = {"dagster/schedule_name": "month_end"}
    with dg.DagsterInstance.from_config(str(published / ".store")) as instance:

        def schedule_state():
            return [state for state in instance.all_instigator_state() if state.instigator_name == "month_end"]

        with dagster_ui(published):
            (state,) = wait_for(schedule_state, "the daemon to take up the schedule")
        # What the daemon would have left if it had stopped ten weeks ago.
        stopped = (today - timedelta(weeks=10)).timestamp()
        data = state.instigator_data._replace(start_timestamp=stopped, last_iteration_timestamp=stopped)
        instance.update_instigator_state(state.with_data(data))
        tags = by_schedule | {"dagster/partition": last_run}
        instance.add_run(dg.DagsterRun(job_name="monthly", tags=tags, status=dg.DagsterRunStatus.SUCCESS))

        def finished():
            runs = [run for run in instance.get_runs(dg.RunsFilter(tags=by_schedule)) if run.is_finished]
            return len(runs) == 3 and runs

        with dagster_ui(published):
            runs = wait_for(finished, "the scheduled runs")
    assert sorted(run.tags["dagster/partition"] for run in runs if run.is_success) == [last_run, *missed]
    months = query(published, "select distinct month::varchar as month from audit.months order by 1")
    assert months["month"].tolist() == MONTHS + missed
