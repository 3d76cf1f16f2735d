"""What Windows, macOS and network drives do otherwise, as far as it can be imitated here."""

import errno
import json
import os
import sys
from pathlib import Path

import pytest

from pd_pipeline.core.atomic import flush
from pd_pipeline.core.errors import RunError
from pd_pipeline.feeds import inbox

from servers import sql_client
from small_project import plan_of, publish, rows, write_balances
from support import cli, cli_process

fcntl = pytest.importorskip("fcntl")


def refuse(code):
    def refusing(*arguments):
        raise OSError(code, os.strerror(code))

    return refusing


@pytest.mark.parametrize("form", ["csv", "json"])
def test_sql_writes_utf8_whatever_the_consoles_code_page(tiny_reference, form):
    options = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "encoding": "utf-8"}
    text = cli_process("sql", tiny_reference, "select 'Łódź 青山' as name", "--format", form, **options).stdout
    assert (json.loads(text)[0]["name"] if form == "json" else text.splitlines()[1]) == "Łódź 青山"


def test_macos_is_asked_to_empty_the_drives_cache(tmp_path, monkeypatch):
    calls = []
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
        patch.setattr(os, "fsync", lambda handle: calls.append("fsync"))
        patch.setattr(fcntl, "fcntl", lambda handle, command: calls.append(command))
        flush(tmp_path)
        patch.setattr(fcntl, "fcntl", refuse(errno.ENOTSUP))
        flush(tmp_path)
    assert calls == [51, "fsync"]


def test_a_drive_without_locks_is_refused_and_gets_no_soft_lock(tiny, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", refuse(errno.ENOSYS))
    assert "cannot lock files" in cli("check", tiny, expect=1).stderr


def test_where_ctime_is_the_time_of_creation_a_replaced_file_is_still_noticed(tiny, monkeypatch):
    monkeypatch.setattr(inbox, "STAMP_SHOWS_EVERY_CHANGE", False)
    monkeypatch.setattr(inbox, "stamp", lambda path: [path.stat().st_size, 0, 0, 0])
    before = plan_of(tiny).inputs.fingerprint
    write_balances(tiny, "2024-04", delayed=20)
    assert plan_of(tiny).inputs.fingerprint != before


def test_links_are_needed_only_while_a_client_writes_to_the_warehouse(tiny, monkeypatch):
    for name in ("symlink_to", "hardlink_to"):
        monkeypatch.setattr(Path, name, refuse(errno.EPERM))
    write_balances(tiny, "2024-04", delayed=20)
    with sql_client(tiny, read_only=False) as ask:
        ask("select 1")
        with pytest.raises(RunError, match="Close the client"):
            publish(tiny)
    publish(tiny)
    assert rows(tiny, "select max(delayed) from e_mu") == [[20]]
