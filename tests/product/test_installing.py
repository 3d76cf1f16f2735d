"""The package as users get it, away from the checkout."""

import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from servers import postgresql
from small_project import add_settings, assert_same, contents

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
ALONE = ["--no-deps", "--no-build-isolation", "--no-index"]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the checkout's files as they are now."""
    folder = tmp_path_factory.mktemp("source") / "pd-pipeline"
    shutil.copytree(CHECKOUT, folder, ignore=lambda parent, names: [n for n in names if _is_local(Path(parent, n))])
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "Test", cwd=folder)
    return folder


def _is_local(path):
    return path.parent == CHECKOUT and (
        path.name in ("demo", "build") or path.name[0] == "." or path.suffix == ".egg-info"
    )


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(*PIP, "wheel", *ALONE, "--wheel-dir", folder, source)
    return next(folder.glob("*.whl"))


def files_in(wheel):
    with zipfile.ZipFile(wheel) as packed:
        return {name: packed.read(name) for name in packed.namelist() if ".dist-info/" not in name}


def test_the_wheel_holds_every_file_under_one_top_level_name(source, wheel):
    tracked = run("git", "ls-files", "pd_pipeline", "assets", "sql", "expectations", cwd=source).splitlines()
    assert set(files_in(wheel)) == {
        f"pd_pipeline/{name.removeprefix('pd_pipeline/')}" for name in tracked if "__pycache__" not in name
    }


def install(package, folder):
    """Into a new environment, which borrows this one's libraries but not its link to the checkout."""
    venv.create(folder / "env")
    python = folder / "env/bin/python"
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (packages / "libraries.pth").write_text(str(Path(pytest.__file__).parents[1]))
    run(python, *PIP[1:], "install", *ALONE, "--ignore-installed", package, cwd=folder)
    assert str(packages) in run(python, "-c", "import pd_pipeline.sql as sql; print(sql.__file__)", cwd=folder)
    return packages


def test_an_install_from_git_has_the_wheels_files_and_command(source, wheel, tmp_path):
    packages = install(f"git+{source.as_uri()}", tmp_path)
    for name, content in files_in(wheel).items():
        assert (packages / name).read_bytes() == content, name
    assert "demo" in run(tmp_path / "env/bin/pd-pipeline", "--help", cwd=tmp_path)


def test_the_demo_runs_when_installed_from_the_wheel(wheel, demo, tmp_path):
    """It is left the demo's earlier months, which it uses only if its code and files are the same."""
    shutil.copytree(demo, tmp_path / "demo", ignore=shutil.ignore_patterns("2020-01*", "publication.json", "*.duckdb"))
    install(wheel, tmp_path)
    assert "synthetic" in run(tmp_path / "env/bin/pd-pipeline", "demo", cwd=tmp_path)
    assert_same(contents(tmp_path / "demo", "month >= '2019-12-01'"), contents(demo, "month >= '2019-12-01'"))
    assert (tmp_path / "demo/reports/2020-01.html").exists()


def test_the_installed_package_pulls_a_month_from_postgresql_runs_it_and_closes_it(wheel, tmp_path, monkeypatch):
    install(wheel, tmp_path)

    def command(*arguments):
        return run(tmp_path / "env/bin/pd-pipeline", *arguments, cwd=tmp_path)

    command("init", "book")
    query = """select 'C' || n as entity_id, 'L' || n as facility_id, :month_end as as_of_date,
        n * 10 as days_past_due, 1000.25 as amount_outstanding from generate_series(1, 12) as n"""
    add_settings(
        tmp_path / "book", f'[sources.tape]\nfeed = "delinquency"\nconnection_env = "DB"\nquery = """{query}"""'
    )
    with postgresql(tmp_path, "secret") as port:
        monkeypatch.setenv("DB", f"postgresql://pd:secret@127.0.0.1:{port}/postgres")
        assert "wrote 12 rows" in command("pull", "book", "--month", "2024-06")
    command("run", "book")
    command("close", "book", "--month", "2024-06", "--by", "Head of risk", "--accept", "A first month")
    signed = "select month_status, sum(balance), count(*) filter (stage = 3) from answers.loans group by all"
    assert command("sql", "book", signed, "--format", "csv").splitlines()[1] == "closed,12003.0,3"
