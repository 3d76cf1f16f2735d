"""A closing is sealed, keeps its inputs, can be proved, and happens wholly or not at all."""

import errno
import hashlib
import os
import re
import shutil
import subprocess
from functools import partial
from itertools import count
from pathlib import Path

import pytest
from click.testing import CliRunner

from pd_pipeline.cli import main
from pd_pipeline.engine.projects import open_project
from pd_pipeline.store.closings import all_closings

from small_project import add_settings, publish, rows, write_balances, write_tiny_project
from support import cli, cli_process, write_project

pytestmark = pytest.mark.slow


def close(project, month, *more, expect=0):
    return cli("close", project, "--month", month, "--by", "Head of risk", *more, expect=expect)


def reopen(project, month):
    return cli("reopen", project, "--month", month, "--by", "Auditor", "--reason", "A correction")


def files_of(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def sealed_once(tiny_reference, tmp_path_factory):
    """January was closed, reopened and closed again, and then February was."""
    project = shutil.copytree(tiny_reference, tmp_path_factory.mktemp("sealed") / "project")
    add_settings(project, '[notify]\nwebhook = "https://hooks.invalid/secret-token"')
    close(project, "2024-01")
    reopen(project, "2024-01")
    (project / "pd.toml").write_text("[report]\nenabled = false\n")
    publish(project)
    close(project, "2024-01")
    project.with_suffix(".txt").write_text(close(project, "2024-02").stdout)
    return project


@pytest.fixture
def sealed(sealed_once, tmp_path):
    return shutil.copytree(sealed_once, tmp_path / "sealed")


def test_the_seal_is_the_hash_of_a_list_that_any_tool_can_check(sealed_once):
    seal = sealed_once.with_suffix(".txt").read_text().split("Seal: ")[1].strip()
    files = files_of(sealed_once / "closed")
    listing = files[f"2024-02/v1/seal-{seal}.txt"]
    assert hashlib.sha256(listing).hexdigest() == seal
    listed = dict(line.split("  ")[::-1] for line in listing.decode().splitlines())
    assert listed == {name: hashlib.sha256(files[name]).hexdigest() for name in listed}
    assert any(name.startswith("2024-01/v2/seal-") for name in listed)
    page = (sealed_once / "reports/2024-02.html").read_text()
    assert seal in page and "Closed by Head of risk" in page and page.encode() == files["2024-02/v1/2024-02.html"]
    assert rows(sealed_once, "select seal, has_kept_inputs from audit.closings where month = '2024-02-01'") == [
        [seal, True]
    ]
    assert not any(b"secret-token" in content for content in files.values())


KINDS = ["e_mu.parquet", "2024-01.html", "report-before-sealing.html", "closing.json", "reopening.json", "seal-*"]


@pytest.mark.parametrize("harm", ["damage", "empty", "remove", "swap"])
@pytest.mark.parametrize("kind", [*(f"2024-01/v1/{name}" for name in KINDS), "inputs/*.csv", "inputs/*.toml"])
def test_each_kind_of_file_that_is_harmed_is_named_and_nothing_is_published(sealed, kind, harm):
    path = sorted((sealed / "closed").glob(kind))[0]
    others = [
        *(sealed / "closed").glob(kind.replace("01/v1", "02/v1").replace("01.html", "02.html")),
        sealed / "pd.toml",
    ]
    content, before = path.read_bytes(), (sealed / "warehouse.duckdb").read_bytes()
    if harm == "remove":
        path.unlink()
    else:
        swapped = next(other.read_bytes() for other in others if other.read_bytes() != content)
        flipped = content[:20] + bytes([content[20] ^ 1]) + content[21:]
        path.write_bytes({"damage": flipped, "empty": b"", "swap": swapped}[harm])
    write_balances(sealed, "2024-03", delayed=30)
    commands = [["run"], ["status"], ["report"], ["explain", "retail"], ["verify", "--month", "2024-01"]]
    for command, *more in commands if harm == "damage" and "parquet" in kind else commands[:1]:
        assert path.relative_to(sealed).as_posix() in cli(command, sealed, *more, expect=2).output
    assert (sealed / "warehouse.duckdb").read_bytes() == before


def test_a_closing_that_was_sealed_anew_differs_from_what_the_warehouse_lists(sealed):
    folder = sealed / "closed/2024-02/v1"
    (listing,) = folder.glob("seal-*")
    text = listing.read_bytes() + listing.read_bytes().splitlines(keepends=True)[-1]
    listing.unlink()
    (folder / f"seal-{hashlib.sha256(text).hexdigest()}.txt").write_bytes(text)
    assert "another seal than the warehouse lists" in cli("status", sealed, expect=2).stderr


def test_closed_months_are_proved_from_their_folder_alone(sealed, tmp_path):
    alone = shutil.copytree(sealed / "closed", tmp_path / "archive/closed").parent
    said = cli("verify", alone).stdout
    assert "2024-01/v2: proved" in said and "2024-02/v1: proved" in said and "It was reopened" in said
    assert [path.name for path in alone.iterdir()] == ["closed"]
    assert len(list(alone.glob("closed/inputs/*.csv"))) == 4
    assert "2024-03 is not closed" in cli("verify", alone, "--month", "2024-03", expect=2).stderr


def test_a_difference_is_told_from_damage_and_has_its_cause(tiny, monkeypatch):
    write_balances(tiny, "2024-02", delayed=30)
    assert "inbox changed (inbox)" in cli("status", tiny, expect=1).stdout
    assert "2024-02.csv (changed)" in close(tiny, "2024-02").stderr
    monkeypatch.setattr("pd_pipeline.engine.proof.code_version", lambda: "a later one")
    said = cli("verify", tiny, expect=2).stderr
    assert "Nothing is damaged" in said and "Another release computed it" in said
    assert "had changed: inbox/portfolio_balances/2024-02.csv" in said and "delayed: signed 10.0, now 30.0" in said


def test_explain_cites_the_kept_file_and_its_line(sealed):
    path = sealed / "inbox/portfolio_balances/2024-02.csv"
    kept = f"2024-02.csv is kept as closed/inputs/{hashlib.sha256(path.read_bytes()).hexdigest()}.csv"
    for _ in ("as it was closed", "after the line has moved"):
        said = cli("explain", sealed, "retail", "--month", "2024-02").stdout
        assert kept in said and re.search(r"2024-02.csv +1 +2 +2\b", said)
        path.write_text(
            path.read_text().replace("\nretail", "\ncards,2024-02-28,5,1,0\nretail").replace("cards", _[:2])
        )
        publish(sealed)


def test_a_strict_closing_needs_a_reason_for_its_findings_and_records_both(tmp_path):
    write_project(
        tmp_path,
        "methods = ['edf']\nclosing.strict = true\nreport.enabled = false",
        entities="entity_id,kind\na,bank\nb,bank\nc,bank",
        statements=[{"entity_id": n, "statement_date": "2024-01-31", "total_assets": 100, "equity": 9} for n in "abc"],
        overrides="""
            entity_id,from_date,pd,reason,author,approved_by
            a,2024-01-01,0,A friend,A. Smith,a smith
            b,2024-01-01,0.02,An inquiry,A. Smith,B. Jones
            c,2022-01-01,0.02,Expired,A. Smith,
        """,
    )
    publish(tmp_path)
    assert "approved 1 of the overrides in force: a." in close(tmp_path, "2024-01", expect=2).stderr
    assert not (tmp_path / "closed").exists()
    close(tmp_path, "2024-01", "--accept", "Approved in the minutes")
    (tmp_path / "inbox/overrides/overrides.csv").unlink()
    publish(tmp_path)
    assert rows(tmp_path, "select finding, accepted_because from answers.findings") == [
        ["not approved", "Approved in the minutes"]
    ]
    assert "accepted them: Approved in the minutes" in (tmp_path / "reports/2024-01.html").read_text()


@pytest.mark.parametrize("command", ["close", "reopen"])
def test_a_failure_at_any_write_leaves_all_or_nothing(sealed_once, tmp_path, monkeypatch, command):
    monkeypatch.setattr("pd_pipeline.engine.sign_off.render_page", lambda *_, **__: "<html><!--seal--></html>")
    month, more = ("2024-03", []) if command == "close" else ("2024-02", ["--reason", "Why"])
    listing = "select month, version, reopened_by from audit.closings order by all"
    writers = [(os, "fsync"), (Path, "rename"), (Path, "replace"), (Path, "write_bytes"), (Path, "write_text")]
    outcomes = set()
    for failing in count(1):
        project, calls = shutil.copytree(sealed_once, tmp_path / str(failing)), count(1)
        add_settings(project, "# So that there is an input to keep.")

        def full_once(write, calls=calls, failing=failing):
            def wrapped(*arguments, **options):
                if next(calls) == failing:
                    raise OSError(errno.ENOSPC, "No space left on device")
                return write(*arguments, **options)

            return wrapped

        with monkeypatch.context() as patch:
            for owner, name in [*writers, (shutil, "copyfile")]:
                patch.setattr(owner, name, full_once(getattr(owner, name)))
            code = CliRunner().invoke(main, [command, str(project), "--month", month, "--by", "x", *more]).exit_code
        outcomes.add(code)
        is_same = files_of(project / "closed") == files_of(sealed_once / "closed")
        assert is_same == (rows(project, listing) == rows(sealed_once, listing)) == (code == 1), failing
        assert len(all_closings(open_project(project))) == 3 + (command == "close" and not code)
        shutil.rmtree(project)
        if next(calls) <= failing:
            break
    assert outcomes == {0, 1} and failing > 8


@pytest.fixture
def old_release(tmp_path):
    """Runs a command of release 25ec710."""
    archive = subprocess.run(["git", "archive", "25ec710"], cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip("the checkout lacks the history back to release 25ec710")
    (old := tmp_path / "release").mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
    for name in ("assets", "sql", "expectations"):
        (old / name).rename(old / "pd_pipeline" / name)
    return partial(cli_process, cwd=old, env=os.environ | {"PYTHONPATH": str(old)})


def test_a_provision_that_release_25ec710_signed_keeps_every_digit(tmp_path, old_release):
    tape = "entity_id,facility_id,as_of_date,days_past_due,amount_outstanding\n" + "".join(
        f"C{n},F{n},2024-0{month}-28,{20 * n},{1000.37 * (n + month)}\n" for n in range(6) for month in (1, 2)
    )
    project = write_project(tmp_path / "project", delinquency=tape)
    old_release("run", project)
    old_release("close", project, "--month", "2024-01", "--by", "Finance")
    amounts = "select entity_id, ecl, expected_loss, risk_weighted_assets, capital from ecl"
    amounts += " join expected_loss using (month, entity_id) where month = '2024-01-01' order by all"
    signed = rows(project, amounts)
    assert len(signed) == 6 and all(row[1] > 0 for row in signed)

    publish(project)
    assert rows(project, amounts) == signed
    assert rows(project, "select count(loss_rate) from ecl group by month order by month") == [[0], [6]]
    assert "upgrade pd-pipeline" in old_release("run", project, expect=2).stderr


def test_closings_of_release_25ec710_are_hashed_once_unless_they_are_broken_already(tmp_path, old_release):
    project, signed = write_tiny_project(tmp_path / "project"), ["--month", "2024-01", "--by", "Finance"]
    for command, *more in (["run"], ["close", *signed], ["reopen", *signed, "--reason", "Why"], ["close", *signed]):
        old_release(command, project, *more)
    before, path = files_of(project / "closed"), project / "closed/2024-01/v2/e_mu.parquet"

    path.write_bytes(path.read_bytes()[:-9])
    assert "2024-01/v2/e_mu.parquet is missing or damaged" in cli("status", project, expect=2).stderr
    path.write_bytes(before["2024-01/v2/e_mu.parquet"])
    assert "as none were kept" in cli("explain", project, "retail", "--month", "2024-01").stdout
    cli("report", project, "--models")
    close(project, "2024-02")
    publish(project)
    assert files_of(project / "closed").items() >= before.items()
    listing = "select length(seal), has_kept_inputs from audit.closings order by month"
    assert rows(project, listing) == [[64, False], [64, False], [64, True]]
    said = cli("verify", project).stdout
    assert "no kept inputs" in said and "2024-02/v1: proved" in said and "Another release computed it" in said
    shutil.copy(project / "closed/2024-02/v1/e_mu.parquet", path)
    assert "e_mu.parquet has changed" in cli("verify", project, expect=2).stderr


def test_twelve_closings_of_a_growing_book_keep_each_input_once(tmp_path, monkeypatch):
    monkeypatch.setattr("pd_pipeline.engine.sign_off.render_page", lambda *_, **__: "<html><!--seal--></html>")
    (tmp_path / "pd.toml").write_text("report.enabled = false")
    for month in range(1, 13):
        write_balances(tmp_path, f"2024-{month:02}")
        publish(tmp_path)
        close(tmp_path, f"2024-{month:02}")
    given = [*files_of(tmp_path / "inbox").values(), (tmp_path / "pd.toml").read_bytes()]
    assert sorted(files_of(tmp_path / "closed/inputs").values()) == sorted(given)
    assert cli("verify", tmp_path).stdout.count("proved") == 12


@pytest.mark.parametrize(
    "pattern",
    ["publication.json", "audit/runs.jsonl", "results/*/*/e_mu.*"],
)
def test_a_damaged_file_in_the_store_is_named_and_made_again(tiny, pattern):
    before = rows(tiny, "from e_mu")
    path = sorted((tiny / ".store").glob(pattern))[0]
    path.write_bytes(path.read_bytes()[:40])
    (tiny / "warehouse.duckdb").unlink()
    assert path.relative_to(tiny).as_posix() in cli("run", tiny, expect=1).stderr
    cli("run", tiny)
    assert str(rows(tiny, "from e_mu")) == str(before)


def test_a_pinned_model_is_kept_and_outlives_a_correction(tmp_path):
    given = [
        {"entity_id": f"b{n}", "statement_date": "2024-01-31", "total_assets": 100, "equity": n} for n in range(1, 9)
    ]
    write_project(tmp_path, "methods = ['edf']\nreport.enabled = false", statements=given)
    publish(tmp_path)
    (pinned,) = listing = rows(tmp_path, query := "select model_id, edf_1y from edf where entity_id = 'b1' limit 1")
    settings = f"methods = ['edf']\nreport.enabled = false\nedf.pinned_model = '{pinned[0]}'"
    write_project(tmp_path, settings, statements=given[:3])
    publish(tmp_path)
    assert rows(tmp_path, query) == listing
    assert rows(tmp_path, "select distinct model_id <> challenger_model_id from edf_challenger") == [[True]]
    close(tmp_path, "2024-01")
    assert "proved" in cli("verify", tmp_path).stdout
