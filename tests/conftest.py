import os
import shutil

import pytest
from filelock import FileLock

from pd_pipeline.feeds import inbox

from small_project import write_small_project, write_tiny_project
from support import cli


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A module's tests share a process, and so do all that need the demo, so that none waits while another makes it.

    The demo takes minutes to run, so a test that needs it is slow.
    """
    for item in items:
        if "demo" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        item.add_marker(pytest.mark.xdist_group("demo" if "demo" in item.fixturenames else item.path.stem))
    # The longest groups start first, so that no process is left working alone at the end.
    items.sort(key=lambda item: not ("demo" in item.fixturenames or item.path.parent.name == "operations"))


@pytest.fixture(autouse=True, scope="session")
def _own_dagster_home():
    """No test may write to the Dagster instance or the broker of whoever runs it."""
    for name in ("DAGSTER_HOME", "PD_PIPELINE_BROKER", "PD_PIPELINE_PROJECT"):
        os.environ.pop(name, None)


@pytest.fixture(autouse=True, scope="session")
def _files_are_complete_once_written():
    inbox.QUIET_SECONDS = 0


def _made_once(tmp_path_factory, name, make):
    """A folder that all of pytest's processes share, made by the first to ask."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / name
    with FileLock(f"{folder}.lock"):
        if not (folder / "warehouse.duckdb").exists():
            make(folder)
    return folder


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo project after its run, with what the command printed in `../demo.txt`. Do not change it."""
    return _made_once(
        tmp_path_factory, "demo", lambda folder: folder.with_suffix(".txt").write_text(cli("demo", folder).stdout)
    )


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """The small project after one run of all its months. Do not change it."""
    return _made_once(tmp_path_factory, "reference", lambda folder: cli("run", write_small_project(folder)))


@pytest.fixture
def published(reference, tmp_path):
    """A copy of `reference` to change."""
    return shutil.copytree(reference, tmp_path / "published")


@pytest.fixture
def fresh(tmp_path):
    """The small project before any run."""
    return write_small_project(tmp_path / "fresh")


@pytest.fixture(scope="session")
def tiny_reference(tmp_path_factory):
    """The tiny project after one run of all its months. Do not change it."""
    return _made_once(tmp_path_factory, "tiny", lambda folder: cli("run", write_tiny_project(folder)))


@pytest.fixture
def tiny(tiny_reference, tmp_path):
    """A copy of `tiny_reference` to change."""
    return shutil.copytree(tiny_reference, tmp_path / "tiny")
