"""Dagster's three services for one project, on this machine only: its code server, web server and daemon."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import ExitStack, suppress

from pd_pipeline.core.errors import RunError
from pd_pipeline.core.project import PROJECT_VARIABLE
from pd_pipeline.store.store import Store

from .jobs import LOCATION
from .runs import dagster_home, mark_outdated, open_instance

LOOPBACK = "127.0.0.1"
_SECONDS_TO_STOP = 30


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


def _program(name: str) -> str:
    """The one that is installed with this Python, which need not be on the PATH."""
    folders = [sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    if not (path := shutil.which(name, path=os.pathsep.join(folders))):
        raise RunError(f"The program {name} is not installed. Install pd-pipeline again.")
    return path


def _stop(process: subprocess.Popen[bytes]) -> None:
    if os.name != "nt":  # On Windows, Ctrl-C has reached every program of the console.
        process.send_signal(signal.SIGINT)
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        process.wait(_SECONDS_TO_STOP)
    process.kill()
    process.wait()


def serve(store: Store, port: int) -> None:
    """Run until Ctrl-C or `kill`, or until one of the services stops."""
    with open_instance(store) as instance:
        mark_outdated(instance, store)
    code_port = _free_port()
    variables = {"DAGSTER_HOME": str(dagster_home(store)), PROJECT_VARIABLE: str(store.project.root)}
    environment = os.environ | variables | {"DAGSTER_DISABLE_TELEMETRY": "1"}
    workspace = store.root / "workspace.yaml"
    server = f"{{host: {LOOPBACK}, port: {code_port}, location_name: {LOCATION}}}"
    store.write(workspace, f"load_from:\n  - grpc_server: {server}\n")
    # A script's background jobs ignore Ctrl-C, and the services would inherit that.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    started: dict[str, subprocess.Popen[bytes]] = {}
    with ExitStack() as stack, suppress(KeyboardInterrupt):

        def start(name: str, *arguments: object) -> None:
            command = [_program(name), *map(str, arguments)]
            started[name] = subprocess.Popen(command, cwd=store.root, env=environment, stdout=sys.stderr)
            stack.callback(_stop, started[name])

        def wait() -> None:
            time.sleep(0.5)
            for name in (name for name, process in started.items() if process.poll() is not None):
                raise RunError(f"{name} has stopped; its last words are above.")

        code = ["--module-name", LOCATION, "--location-name", LOCATION, "--use-python-environment-entry-point"]
        start("dagster", "code-server", "start", "--host", LOOPBACK, "--port", code_port, *code)
        while not is_listening(code_port):
            wait()
        start("dagster-webserver", "--host", LOOPBACK, "--port", port, "--workspace", workspace)
        start("dagster-daemon", "run", "--workspace", workspace)
        while True:
            wait()
