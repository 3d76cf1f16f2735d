import os
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from pd_pipeline.assets.graph import build_definitions
from pd_pipeline.assets.launch import run_months
from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import open_project
from pd_pipeline.feeds.tables import FEEDS

from small_project import STATEMENT_HEADER
from support import write_project


def test_the_graph_runs_from_checked_feeds_through_the_methods_to_the_warehouse(tmp_path):
    graph = build_definitions(open_project(write_project(tmp_path))).resolve_asset_graph()
    feeds = {dg.AssetKey(["input", feed]) for feed in FEEDS}
    methods = {dg.AssetKey(name) for name in ("segments", "behaviour", "pca", "repayment", "edf")}
    assert feeds | methods <= graph.get(dg.AssetKey("warehouse")).parent_keys
    for key in feeds | methods:
        (check,) = graph.get(key).check_keys
        assert graph.get(check).blocking
        assert graph.get(key).description
    assert all(graph.get(key).is_partitioned and graph.get(key).parent_keys <= feeds for key in methods)


def test_workspace_yaml_loads(tmp_path):
    command = [sys.executable, "-m", "dagster", "definitions", "validate", "-w", "workspace.yaml"]
    variables = os.environ | {"PD_PIPELINE_PROJECT": str(write_project(tmp_path)), "DAGSTER_DISABLE_TELEMETRY": "1"}
    result = subprocess.run(command, cwd=Path(__file__).parents[2], env=variables, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_a_bad_file_fails_its_feeds_check_and_no_method_runs(fresh):
    (fresh / "inbox/statements/bad.csv").write_text(f"{STATEMENT_HEADER}bank-1,soon,1,2,3\n")
    job = build_definitions(open_project(fresh)).resolve_job_def("monthly")
    result = job.execute_in_process(partition_key="2023-06-01", raise_on_error=False)
    (failed,) = [check for check in result.get_asset_check_evaluations() if not check.passed]
    assert failed.asset_key == dg.AssetKey(["input", "statements"])
    assert "bad.csv" in failed.description
    materialised = {event.asset_key.path[0] for event in result.get_asset_materialization_events()}
    assert materialised == {"input"}
    with pytest.raises(InputError, match=r"bad\.csv"):
        run_months(open_project(fresh), None, None)


def requested_months(definitions, moment, instance=None):
    context = dg.build_schedule_context(instance, moment, repository_def=definitions.get_repository_def())
    return [
        request.partition_key
        for request in definitions.resolve_schedule_def("month_end").evaluate_tick(context).run_requests
    ]


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Los_Angeles"])
def test_the_schedule_picks_the_month_just_ended_in_its_own_zone(tmp_path, zone):
    definitions = build_definitions(open_project(write_project(tmp_path, f"[schedule]\ntimezone = '{zone}'\nhour = 0")))
    assert requested_months(definitions, datetime(2024, 1, 1, tzinfo=ZoneInfo(zone))) == ["2023-12-01"]
    assert definitions.resolve_schedule_def("month_end").execution_timezone == zone


def test_the_schedule_catches_up_after_downtime(tmp_path):
    definitions = build_definitions(open_project(write_project(tmp_path / "project", "[schedule]\nday = 5\nhour = 7")))
    assert definitions.resolve_schedule_def("month_end").cron_schedule == "0 7 5 * *"
    with dg.instance_for_test() as instance:
        tags = {"dagster/schedule_name": "month_end", "dagster/partition": "2023-10-01"}
        instance.add_run(dg.DagsterRun(job_name="monthly", tags=tags))
        months = requested_months(definitions, datetime(2024, 2, 5, 7, tzinfo=ZoneInfo("UTC")), instance)
    assert months == ["2023-11-01", "2023-12-01", "2024-01-01"]
