"""Starting real servers on loopback for a test, and talking to Dagster as its UI does."""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from support import COMMAND


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=300):
    """Poll until the condition gives something. The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if result := condition():
                return result
        time.sleep(0.25)
    raise TimeoutError(f"still waiting for {what}")


@contextmanager
def running(command, log, **options):
    """A process in a group of its own, which is ended with all its children."""
    with log.open("w") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, start_new_session=True, **options
        )
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(20)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        print(log.read_text()[-2500:])


@contextmanager
def postgresql(folder, password=None):
    """A new server with the user `pd`. Yields its port. The log is in `folder`."""
    if not (programs := max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)):
        pytest.skip("PostgreSQL is not installed")
    owner, port = {"user": "postgres"} if os.geteuid() == 0 else {}, free_port()
    with tempfile.TemporaryDirectory() as home:
        if owner:
            shutil.chown(home, **owner)
        Path(home, "password").write_text(password or "unused")
        login = ["--pwfile=password", f"--auth={'scram-sha-256' if password else 'trust'}", "-U", "pd"]
        subprocess.run([programs / "initdb", *login, "--no-sync", "-E", "UTF8", "data"], check=True, cwd=home, **owner)
        server = [programs / "postgres", "-D", "data", "-k", home, "-F", "-h", "127.0.0.1", "-p", port]
        with running(server, folder / "postgres.log", cwd=home, **owner):
            wait_for(lambda: "ready to accept" in (folder / "postgres.log").read_text(), "PostgreSQL")
            yield port


@contextmanager
def dagster_ui(project):
    """`pd-pipeline ui`: the web server and the daemon. Yields a function that posts a GraphQL query."""
    port = free_port()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def graphql(query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = urllib.request.Request(f"http://127.0.0.1:{port}/graphql", body, {"Content-Type": "application/json"})
        with direct.open(request, timeout=120) as response:
            answer = json.load(response)
        assert "errors" not in answer, answer
        return answer["data"]

    graphql.address = f"http://127.0.0.1:{port}"
    with running([*COMMAND, "ui", project, "--port", port], project.parent / "ui.log"):
        wait_for(lambda: graphql("{ assetNodes { id } }")["assetNodes"], "the web server")
        yield graphql


@contextmanager
def sql_client(project, read_only=True):
    """Another process that holds the warehouse open. Yields a function that runs a query there."""
    script = "import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == 'True')\n"
    script += "for line in sys.stdin: print(db.execute(line).fetchall(), flush=True)"
    command = [COMMAND[0], "-c", script, project / "warehouse.duckdb", str(read_only)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(sql):
            print(sql, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        yield ask
