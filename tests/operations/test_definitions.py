"""What Dagster shows, asked through the GraphQL that its UI uses, and what the schedule and sensors request."""

import inspect
import json
import os
import re
import runpy
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from pd_pipeline.assets.graph import build_definitions
from pd_pipeline.assets.jobs import PROJECT_TAG, celery_options
from pd_pipeline.engine.catalogue import catalogue
from pd_pipeline.engine.projects import open_project
from pd_pipeline.feeds.tables import FEEDS

from small_project import add_settings, plan_of, rows, write_balances
from support import cli, write_project

pytestmark = pytest.mark.slow


def definitions_of(project):
    return build_definitions(open_project(project))


def instance_of(project):
    return dg.DagsterInstance.from_config(str(project / ".store"))


def test_the_graph_runs_from_checked_feeds_through_the_methods_to_the_warehouse(tmp_path):
    graph = definitions_of(write_project(tmp_path)).resolve_asset_graph()
    feeds = {dg.AssetKey(["input", feed]) for feed in FEEDS}
    stages = set(
        map(dg.AssetKey, ("segments", "behaviour", "pca", "repayment", "edf", "summary", "backtest", "capital"))
    )
    assert feeds | stages <= graph.get(dg.AssetKey("warehouse")).parent_keys
    for key in feeds | stages:
        (check,) = graph.get(key).check_keys
        assert graph.get(check).blocking == (key in feeds)
        assert graph.get(key).description
    for table in ("segment_ranks", "transition_counts", "pca_formulas", "e_mu", "edf"):
        node = graph.get(dg.AssetKey(table))
        assert node.is_partitioned
        assert node.check_keys


def test_every_published_table_is_an_asset_with_its_columns_in_the_group_of_its_rank(tmp_path):
    graph = definitions_of(write_project(tmp_path)).resolve_asset_graph()
    for entry in catalogue():
        node = graph.get(dg.AssetKey(entry.name.split(".")))
        assert [column.name for column in node.metadata["dagster/column_schema"].columns] == list(entry.table.names)
        assert node.group_name == entry.rank
        assert node.check_keys or entry.source in ("answers", "audit")
    assert dg.AssetKey("ecl") in graph.get(dg.AssetKey(["answers", "provision"])).parent_keys


def test_only_public_methods_of_the_instance_are_called():
    from dagster._annotations import is_public

    code = "".join(path.read_text(encoding="utf-8") for path in (Path(__file__).parents[2] / "assets").glob("*.py"))
    used = set(re.findall(r"\b(?:instance|DagsterInstance)\.([a-z_]+)", code))
    assert "get_run_records" in used
    assert [name for name in used if not is_public(inspect.getattr_static(dg.DagsterInstance, name))] == []


def test_a_method_without_inputs_is_shown_but_cannot_turn_green(tiny):
    pca = definitions_of(tiny).resolve_asset_graph().get(dg.AssetKey("pca"))
    assert pca.description.startswith("Not run")
    assert not pca.is_materializable


def test_with_no_project_the_definitions_say_how_to_start_and_then_open_the_demo(tiny, monkeypatch):
    monkeypatch.chdir(tiny.parent)
    (spec,) = runpy.run_module("pd_pipeline.assets.definitions")["defs"].assets
    assert "make demo" in spec.description
    tiny.rename("demo")
    assert runpy.run_module("pd_pipeline.assets.definitions")["defs"].resolve_job_def("monthly")


def test_workspace_yaml_loads(tiny):
    command = [sys.executable, "-m", "dagster", "definitions", "validate", "-w", "workspace.yaml"]
    variables = os.environ | {"PD_PIPELINE_PROJECT": str(tiny), "DAGSTER_DISABLE_TELEMETRY": "1"}
    result = subprocess.run(command, cwd=Path(__file__).parents[2], env=variables, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_a_bad_file_fails_its_feeds_check_and_no_method_runs(tiny):
    write_balances(tiny, "2024-04", delayed="much")
    job = definitions_of(tiny).resolve_job_def("monthly")
    result = job.execute_in_process(partition_key="2024-03-01", raise_on_error=False)
    (failed,) = [check for check in result.get_asset_check_evaluations() if not check.passed]
    assert failed.asset_key == dg.AssetKey(["input", "portfolio_balances"])
    assert "2024-04.csv" in failed.description
    assert {event.asset_key.path[0] for event in result.get_asset_materialization_events()} == {"input"}
    (error,) = [event.step_failure_data.error for event in result.get_step_failure_events()]
    assert all(part in error.message for part in ("2024-04.csv", "line 2", "not a number"))
    assert not error.stack
    assert not hasattr(sys, "tracebacklimit")


def test_once_a_bad_file_is_removed_no_run_blames_it_and_no_month_stays_red(tiny):
    (tiny / "inbox/loan_book").mkdir()
    (tiny / "inbox/loan_book/bad.csv").write_text("portfolio_id,as_of_date,debtor_class,exposure\nretail,May,1,9\n")
    job, e_mu = definitions_of(tiny).resolve_job_def("monthly"), dg.AssetKey("e_mu")
    with instance_of(tiny) as instance:
        assert not job.execute_in_process(instance=instance, partition_key="2024-02-01", raise_on_error=False).success
        (tiny / "inbox/loan_book/bad.csv").unlink()
        alone = job.execute_in_process(instance=instance, partition_key="2024-01-01", asset_selection=[e_mu])
        for event in alone.get_asset_materialization_events():
            assert "does not publish" in event.materialization.metadata["warehouse"].value
        assert sensed(tiny, instance) == ["2024-02-01"]
        cli("run", tiny)
        for key in (e_mu, dg.AssetKey("warehouse")):
            status = instance.get_status_by_partition(key, ["2024-02-01"], job.partitions_def)
            assert status["2024-02-01"].value == "MATERIALIZED"
        assert instance.get_latest_materialization_event(dg.AssetKey(["input", "loan_book"]))


def test_the_ui_advises_a_tag_where_the_command_advises_a_flag(tiny):
    job = definitions_of(tiny).resolve_job_def("monthly")
    (failure,) = job.execute_in_process(partition_key="2024-05-01", raise_on_error=False).get_step_failure_events()
    assert "the tag pd-pipeline/allow-incomplete" in failure.step_failure_data.error.message
    assert "--" not in failure.step_failure_data.error.message


def test_data_versions_are_the_fingerprints_and_a_passed_check_says_what_it_checked(tiny):
    with instance_of(tiny) as instance:
        records = instance.fetch_materializations(dg.AssetKey("e_mu"), limit=9, ascending=True).records
        keys = [dg.AssetCheckKey(dg.AssetKey(name), "great_expectations_suite") for name in ("e_mu", "class_losses")]
        e_mu, other = (instance.get_latest_asset_check_evaluation_record(key).evaluation for key in keys)
    versions = [[record.asset_materialization.tags["dagster/data_version"]] for record in records]
    assert versions == rows(tiny, "select fingerprint from audit.months order by month")
    assert (e_mu.passed, other.passed, e_mu.metadata["months"].value) == (True, True, "2024-01 to 2024-04")
    assert e_mu.target_materialization_data.storage_id == records[-1].storage_id
    assert "These rules hold:\n- `e_mu`" in e_mu.description


def test_a_month_that_fails_its_checks_holds_up_no_other_and_its_run_is_kept(tiny):
    ceiling = {"type": "expect_column_values_to_be_between", "kwargs": {"column": "delayed", "max_value": 50}}
    (tiny / "expectations").mkdir()
    (tiny / "expectations/e_mu.json").write_text(json.dumps({"expectations": [ceiling]}))
    write_balances(tiny, "2024-02", delayed=60)
    write_balances(tiny, "2024-03", delayed=20)
    message = cli("run", tiny, expect=2).stderr
    assert all(part in message for part in ("e_mu", "2024-02", "delayed", "retail"))
    shown = "select status, delayed from audit.months join e_mu using (month) order by month"
    assert rows(tiny, shown) == [["current", 10], ["stale", 10], ["current", 20], ["current", 10]]
    (tiny / "expectations/e_mu.json").unlink()
    cli("run", tiny)
    with instance_of(tiny) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS", "FAILURE"]


def scheduled(project, moment, instance=None):
    definitions = definitions_of(project)
    context = dg.build_schedule_context(instance, moment, repository_def=definitions.get_repository_def())
    tick = definitions.resolve_schedule_def("month_end").evaluate_tick(context)
    return [request.partition_key for request in tick.run_requests] or tick.skip_message


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Los_Angeles"])
def test_the_schedule_picks_the_month_just_ended_in_its_own_zone(tiny, zone):
    add_settings(tiny, f"[schedule]\ntimezone = '{zone}'\nhour = 0")
    assert scheduled(tiny, datetime(2024, 5, 1, tzinfo=ZoneInfo(zone))) == ["2024-04-01"]


def test_the_schedule_catches_up_after_downtime_but_waits_for_a_late_file(tiny):
    moment = datetime(2024, 6, 1, 6, tzinfo=ZoneInfo("UTC"))
    assert "its last as_of_date is 2024-04-28" in scheduled(tiny, moment)
    with instance_of(tiny) as instance:
        tags = {"dagster/schedule_name": "month_end", "dagster/partition": "2024-02-01"}
        instance.add_run(dg.DagsterRun(job_name="monthly", tags=tags))
        assert scheduled(tiny, moment, instance) == ["2024-03-01", "2024-04-01"]


def sensed(project, instance):
    """The months that the sensor asks for once it has loaded the folder, or why it asks for none."""
    definitions, cursor = definitions_of(project), None
    for _ in range(3):
        context = dg.build_sensor_context(instance, cursor, definitions=definitions, sensor_name="inbox_changes")
        tick = definitions.resolve_sensor_def("inbox_changes").evaluate_tick(context)
        cursor = tick.cursor
        if tick.run_requests and tick.run_requests[0].job_name == "load_inbox":
            cli("check", project)
    return [request.tags["dagster/asset_partition_range_end"] for request in tick.run_requests] or tick.skip_message


def test_the_sensor_runs_a_month_when_its_late_file_comes(tiny):
    (tiny / "inbox/loan_book").mkdir()
    (tiny / "inbox/loan_book/may.csv").write_text(
        "portfolio_id,as_of_date,debtor_class,exposure\nretail,2024-05-31,1,9\n"
    )
    assert "Published 2024-01 to 2024-04" in cli("run", tiny, expect=2).stdout
    with instance_of(tiny) as instance:
        assert "The data for 2024-05 is incomplete" in sensed(tiny, instance)
        write_balances(tiny, "2024-05")
        assert sensed(tiny, instance) == ["2024-05-01"]


def test_in_the_users_own_dagster_home_a_killed_run_does_not_block_the_sensor(tiny, tmp_path):
    write_balances(tiny, "2024-05")
    (tmp_path / "home").mkdir()
    with dg.DagsterInstance.from_config(str(tmp_path / "home")) as instance:
        started = {"job_name": "monthly", "status": dg.DagsterRunStatus.STARTED}
        killed = instance.add_run(dg.DagsterRun(tags={PROJECT_TAG: str(tiny)}, **started))
        foreign = instance.add_run(dg.DagsterRun(tags={PROJECT_TAG: "/another/project"}, **started))
        with plan_of(tiny).store.locks.alive(f"run-{killed.run_id}"):
            assert sensed(tiny, instance) == "A run is under way."
        (tiny / f".store/locks/run-{killed.run_id}").touch()
        assert sensed(tiny, instance) == ["2024-05-01"]
        assert [instance.get_run_by_id(run.run_id).status.value for run in (killed, foreign)] == ["FAILURE", "STARTED"]
    assert "killed" in cli("status", tiny, expect=1).stdout


def test_the_redelivery_time_is_in_the_three_settings_that_celery_names(monkeypatch):
    monkeypatch.setenv("PD_PIPELINE_REDELIVER_SECONDS", "7")
    options = celery_options()
    places = [options, options["broker_transport_options"], options["result_backend_transport_options"]]
    assert [place["visibility_timeout"] for place in places] == [7, 7, 7]
