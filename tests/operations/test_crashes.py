"""Kills, full disks and rival runs leave the last warehouse whole, and the next run needs no help."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from pathlib import Path

import dagster as dg
import pytest

from pd_pipeline.assets import feeds

from small_project import assert_same, contents, rows, write_balances, write_tiny_project
from support import COMMAND, cli, cli_process

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")]

# Forks a run that dies, or meets an error, just before its nth write or rename, for n = 1, 2, ... until one gets
# through. After each, the warehouse must be the old or the new one, and the next run must give the new one.
EVERY_WRITE = """if True:
    import errno, os, shutil, sys, traceback
    from pathlib import Path
    import pandas, pyarrow, pd_pipeline.methods.repayment.steps
    from pd_pipeline.core.checks.suites import _batch_definition
    from pd_pipeline.core.fingerprint import code_version
    from pd_pipeline.feeds import inbox
    from small_project import contents, publish, rows

    inbox.QUIET_SECONDS = 0
    code_version(), _batch_definition()  # What each child would otherwise load again.
    source, how = Path(sys.argv[1]), sys.argv[2]
    project = source.with_name("attempt")

    def in_child(work):
        if not (child := os.fork()):
            try:
                work()
            except BaseException:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    def fail_at(nth):
        def hook(event, arguments):
            nonlocal nth
            writes = event == "os.rename" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
            if writes and str(project) in str(arguments[0]) and "/locks/" not in str(arguments[0]):
                if (nth := nth - 1) == 0:
                    if how == "kill":
                        os._exit(9)
                    raise OSError(errno.EIO, "Input/output error")
        sys.addaudithook(hook)
        try:
            publish(project)
        except OSError:
            pass
        os._exit(9 if nth <= 0 else 0)

    def recover():
        delayed = "select sum(delayed) from e_mu"
        assert contents(project) and rows(project, delayed) in ([[40]], [[50]])
        was_published = rows(project, delayed) == [[50]]
        publish(project)
        assert rows(project, delayed) == [[50]]
        assert rows(project, "select count(*) from audit.runs") == [[2 + was_published]]
        assert rows(project, "select count(*) from audit.restatements where table_name = 'e_mu'") == [[1]]
        assert not list(project.glob(".store/tmp/*")) and len(list(project.glob(".store/results/*/*"))) == 4

    for nth in range(1, 999):
        shutil.rmtree(project, ignore_errors=True)
        shutil.copytree(source, project)
        outcome = in_child(lambda: fail_at(nth))
        assert outcome in (0, 9) and in_child(recover) == 0, nth
        if outcome == 0:
            break
    print(nth - 1)
"""
KILLED_RUN = """if True:
    import os, signal, sys
    from pd_pipeline.cli import main
    def kill(event, arguments):
        if event == "os.rename" and str(arguments[1]).endswith("warehouse.duckdb"):
            os.kill(os.getpid(), signal.SIGKILL)
    sys.addaudithook(kill)
    main(["run", sys.argv[1]])
"""


@pytest.mark.parametrize("how", ["kill", pytest.param("error", marks=pytest.mark.long)])
def test_a_failure_at_every_write_and_rename_in_turn_is_survived(tiny, how):
    write_balances(tiny, "2024-04", delayed=20)
    variables = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    result = subprocess.run(
        [sys.executable, "-c", EVERY_WRITE, tiny, how], env=variables, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    assert int(result.stdout) > 15


def test_a_killed_command_is_marked_as_failed_by_the_next(tiny):
    write_balances(tiny, "2024-04", delayed=20)
    assert subprocess.run([sys.executable, "-c", KILLED_RUN, tiny]).returncode == -signal.SIGKILL
    cli("run", tiny)
    assert rows(tiny, "select status from audit.runs order by finished_at") == [
        ["published"],
        ["failed"],
        ["published"],
    ]
    with dg.DagsterInstance.from_config(str(tiny / ".store")) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS", "FAILURE", "SUCCESS"]


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("mounting a small file system needs root on Linux")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_is_named_and_survived(small_disk, tiny_reference):
    project = shutil.copytree(tiny_reference, small_disk / "project")
    write_balances(project, "2024-04", delayed=20)
    filler = small_disk / "filler"
    # With no room the first write fails; with more, a later one, up to the building of the warehouse.
    for room in (0, 300_000, (project / "warehouse.duckdb").stat().st_size):
        filler.write_bytes(bytes(shutil.disk_usage(small_disk).free - room))
        message = cli_process("run", project, expect=1).stderr
        assert "The disk is full" in message
        assert "Traceback" not in message
        assert_same(contents(project), contents(tiny_reference))
        filler.unlink()
    cli_process("run", project)
    assert rows(project, "select sum(delayed) from e_mu") == [[50]]


def test_a_disk_that_fills_under_dagsters_bookkeeping_is_named(tiny, monkeypatch):
    def fail(*arguments):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(feeds, "outcome", fail)
    message = cli("run", tiny, expect=1).stderr
    assert "The disk is full" in message
    assert "Stack Trace" not in message


def test_two_runs_at_once_both_publish(tiny_reference, tmp_path):
    project = write_tiny_project(tmp_path)
    ranges = [["--to", "2024-03"], ["--from", "2024-02"]]
    runs = [
        subprocess.Popen([*COMMAND, "run", project, *months], stderr=subprocess.PIPE, text=True) for months in ranges
    ]
    for run in runs:
        errors = run.communicate()[1]
        assert run.returncode == 0, errors
    assert_same(contents(project), contents(tiny_reference))
