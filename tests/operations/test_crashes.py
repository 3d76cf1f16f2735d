"""Kills, full disks and rival runs leave the last warehouse whole, and the next run needs no help."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys

import dagster as dg
import pytest

from pd_pipeline.assets import stages

from small_project import assert_same, contents, restate
from support import COMMAND, cli, cli_process

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")]

# Kills itself just before the first rename, in or beside the store, whose source or target holds a given text.
KILLED_RUN = """if True:
    import os, signal, sys
    from pd_pipeline.cli import main
    def kill(event, arguments):
        if event == "os.rename" and sys.argv[2] in f"{arguments[0]} -> {arguments[1]}":
            os.kill(os.getpid(), signal.SIGKILL)
    sys.addaudithook(kill)
    main(["run", sys.argv[1]])
"""


@pytest.fixture(scope="module")
def restated(reference, tmp_path_factory):
    project = shutil.copytree(reference, tmp_path_factory.mktemp("restated") / "project")
    restate(project)
    cli("run", project)
    return contents(project)


def test_a_kill_between_any_two_kinds_of_write_is_survived(published, reference, restated):
    """Each run starts from the wreck of the one before and dies one step later."""
    restate(published)
    swap, sweep = f"-> {published}/warehouse.duckdb", "/results/segments/2023-"
    for moment in [
        "feeds/statements/",
        "loads/statements",
        "segments/2023-09",
        "audit/runs",
        "publication",
        swap,
        sweep,
    ]:
        assert subprocess.run([sys.executable, "-c", KILLED_RUN, published, moment]).returncode == -signal.SIGKILL
        assert_same(contents(published), restated if moment == sweep else contents(reference))
    cli("run", published)
    assert_same(contents(published), restated)
    assert not list(published.glob(".store/tmp/*"))
    assert len(list(published.glob(".store/results/segments/*"))) == 24
    with dg.DagsterInstance.from_config(str(published / ".store")) as instance:
        assert all(run.is_finished for run in instance.get_runs())


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("mounting a small file system needs root on Linux")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_is_named_and_survived(small_disk, reference, restated):
    project = shutil.copytree(reference, small_disk / "project")
    restate(project)
    filler = small_disk / "filler"
    # With no room the first write fails; with more, a later one, up to the building of the warehouse.
    for room in (0, 1_500_000, (reference / "warehouse.duckdb").stat().st_size):
        filler.write_bytes(bytes(shutil.disk_usage(small_disk).free - room))
        message = cli_process("run", project, expect=1).stderr
        assert "The disk is full" in message
        assert "Traceback" not in message
        assert_same(contents(project), contents(reference))
        filler.unlink()
    cli_process("run", project)
    assert_same(contents(project), restated)


def test_a_disk_that_fills_under_dagsters_bookkeeping_is_named(published, monkeypatch):
    def fail(key):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(stages, "checked", fail)
    message = cli("run", published, expect=1).stderr
    assert "The disk is full" in message
    assert "Stack Trace" not in message


def test_two_runs_at_once_both_publish(fresh, reference):
    ranges = [["--to", "2023-03"], ["--from", "2022-10"]]
    runs = [subprocess.Popen([*COMMAND, "run", fresh, *months], stderr=subprocess.PIPE, text=True) for months in ranges]
    for run in runs:
        errors = run.communicate()[1]
        assert run.returncode == 0, errors
    assert_same(contents(fresh), contents(reference))
