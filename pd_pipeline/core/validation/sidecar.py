"""A second process in which to run Great Expectations.

It takes as long to import as Dagster does, and holds Python's lock while it works. In a process of its own it does both
on another core. Whatever fails there is done again here, so the sidecar changes no outcome and no error.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

_Result = TypeVar("_Result")
_process: "subprocess.Popen[bytes] | None" = None


def start() -> bool:
    """Start it if that is of use, and say whether it was. It lives until this process ends, however that ends."""
    global _process
    if _process or "great_expectations" in sys.modules or (os.cpu_count() or 1) < 2:
        return False
    with suppress(OSError):
        # -P: no file in the working folder may stand in for a library.
        command = [sys.executable, "-P", "-m", __name__]
        pipe = subprocess.PIPE
        _process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, pipesize=1 << 20)
        atexit.register(stop)
    return _process is not None


def stop() -> None:
    global _process
    if process := _process:
        _process = None
        with suppress(OSError), process:
            process.kill()


def call(function: Callable[..., _Result], *arguments: object) -> _Result:
    """Call a function in the sidecar if there is one. One thread at a time may do so."""
    if _process and _process.stdin and _process.stdout:
        try:
            _send((function, arguments), _process.stdin)
            return cast(_Result, pickle.load(_process.stdout))
        except BaseException as error:
            stop()
            if not isinstance(error, Exception):
                raise
    return function(*arguments)


def _send(message: Any, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    from pd_pipeline.core.tuning import tune_process
    from pd_pipeline.core.validation.suites import open_context

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Nothing that a library prints may pass for an answer.
    tune_process()
    open_context()
    while True:  # The end of the pipe raises.
        function, arguments = pickle.load(sys.stdin.buffer)
        _send(function(*arguments), answers)


if __name__ == "__main__":
    _serve()
