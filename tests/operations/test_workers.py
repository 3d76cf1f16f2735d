"""The same assets on two Celery workers, with Redis and PostgreSQL on loopback."""

import os
import shutil
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import dagster as dg
import pytest

from pd_pipeline.engine.projects import open_project
from pd_pipeline.store.store import Store

from servers import free_port, postgresql, running, wait_for
from small_project import assert_same, contents, write_balances, write_tiny_project
from support import COMMAND, cli_process

pytestmark = pytest.mark.skipif(
    not os.environ.get("PD_PIPELINE_TEST_WORKERS"),
    reason="needs Redis, PostgreSQL and the extra 'celery': set PD_PIPELINE_TEST_WORKERS=1, as .ci/run does",
)


@pytest.fixture
def services(tmp_path, monkeypatch):
    """Start both servers, and set the variables that docs/workers.md names."""
    redis = free_port()
    with ExitStack() as stack:
        postgres = stack.enter_context(postgresql(tmp_path))
        broker = ["redis-server", "--bind", "127.0.0.1", "--port", redis, "--save", ""]
        stack.enter_context(running(broker, tmp_path / "redis.log"))
        wait_for(lambda: socket.create_connection(("127.0.0.1", redis)), "Redis").close()
        (tmp_path / "home").mkdir()
        shutil.copy(Path(__file__).parents[2] / "docs/workers/dagster.yaml", tmp_path / "home")
        monkeypatch.setenv("DAGSTER_HOME", str(tmp_path / "home"))
        monkeypatch.setenv("PD_PIPELINE_POSTGRES", f"postgresql+psycopg2://pd@127.0.0.1:{postgres}/postgres")
        monkeypatch.setenv("PD_PIPELINE_BROKER", f"redis://127.0.0.1:{redis}/0")
        monkeypatch.setenv("PD_PIPELINE_REDELIVER_SECONDS", "20")
        yield stack.enter_context(dg.DagsterInstance.get())


def start_worker(stack, name, tmp_path):
    command = [sys.executable, "-m", "celery", "--app", "pd_pipeline.assets.worker", "worker", "--concurrency", 1]
    log = tmp_path / f"{name}.log"
    process = stack.enter_context(running([*command, "--hostname", f"{name}@test", "--loglevel", "info"], log))
    wait_for(lambda: "ready." in log.read_text(), f"the worker {name}")
    return process


def steps_taken(instance):
    """(step, worker) for each time that a worker took up a step."""
    events = [entry.dagster_event for run in instance.get_runs() for entry in instance.all_logs(run.run_id)]
    notes = [event for event in events if event and event.is_engine_event]
    return [
        (event.step_key, event.engine_event_data.metadata["Celery worker"].value.partition("@")[0])
        for event in notes
        if "Celery worker" in event.engine_event_data.metadata
    ]


@pytest.mark.slow
def test_two_workers_give_the_local_results_and_survive_the_death_of_one(tiny_reference, services, tmp_path):
    project, step = write_tiny_project(tmp_path / "project"), "months.warehouse"
    with ExitStack() as stack:
        workers = {name: start_worker(stack, name, tmp_path) for name in ("first", "second")}
        with Store.open(open_project(project)).publishing():  # So the step cannot end before its worker is killed.
            run = stack.enter_context(running([*COMMAND, "run", project], tmp_path / "run.log"))
            victim = wait_for(lambda: dict(steps_taken(services)).get(step), "a worker to take up the warehouse", 900)
            os.killpg(workers[victim].pid, signal.SIGKILL)
        assert run.wait(900) == 0
        assert {worker for taken, worker in steps_taken(services) if taken == step} == set(workers)
        assert_same(contents(project), contents(tiny_reference))

        write_balances(project, "2024-05", delayed="much")
        assert "2024-05.csv" in cli_process("run", project, expect=2).stderr
