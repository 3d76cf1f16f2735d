import os
import subprocess
import sys
from pathlib import Path

import pytest

from servers import wait_for

pytestmark = pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="there is no sidecar on one core")

START = "import os, signal\nfrom pd_pipeline.core.validation import sidecar\nsidecar.start()\n"


def run(script):
    return subprocess.run([sys.executable, "-c", START + script], capture_output=True, text=True)


def test_work_goes_on_here_once_the_sidecar_is_killed():
    script = "print(os.getpid() == (other := sidecar.call(os.getpid)))\nos.kill(other, signal.SIGTERM)\n"
    assert run(script + "print(os.getpid() == sidecar.call(os.getpid))").stdout.split() == ["False", "True"]


def test_an_error_is_raised_here_and_what_is_printed_there_is_no_answer():
    result = run("print(sidecar.call(os.system, 'echo noise'))\nsidecar.call(int, 'x')")
    assert result.stdout == "0\n"
    assert "ValueError: invalid literal for int()" in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_the_sidecar_ends_when_its_parent_is_killed():
    other = int(run("print(sidecar.call(os.getpid), flush=True)\nos.kill(os.getpid(), signal.SIGKILL)").stdout)

    def ended():
        try:
            return "zombie" in Path(f"/proc/{other}/status").read_text()
        except FileNotFoundError:
            return True

    assert wait_for(ended, "the sidecar to end", 60)
