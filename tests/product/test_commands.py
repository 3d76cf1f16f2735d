import ast
import csv
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pd_pipeline
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.feeds.tables import FEEDS

from small_project import STATEMENT_HEADER, add_settings, write_balances
from support import COMMAND, cli, cli_process, query, write_project

pytestmark = pytest.mark.slow


def test_a_new_project_checks_and_runs_as_it_is(tmp_path):
    cli("init", tmp_path)
    assert {path.name for path in (tmp_path / "inbox").iterdir()} == set(FEEDS)
    assert "Months: none" in cli("check", tmp_path).stdout
    assert "no month to run" in cli("run", tmp_path).stderr
    assert query(tmp_path, "from segment_ranks").empty


def test_a_new_pd_toml_has_a_dozen_settings_that_all_work(tmp_path):
    cli("init", tmp_path)
    text = (tmp_path / "pd.toml").read_text()
    settings = parse_settings(text)
    assert (settings.statement_lag_days, settings.capital.rules) == (60, "basel3")
    assert (parse_settings("").statement_lag_days, parse_settings("").capital.rules) == (0, "basel2")
    switched_on = text.replace("\n# ", "\n")
    assert len(re.findall(r"^\w+ = ", switched_on, flags=re.MULTILINE)) <= 14
    assert parse_settings(switched_on).notify.command


def test_help_describes_settings_feeds_and_tables_and_no_message_points_to_the_checkout():
    assert "schedule.day = 1" in cli("help", "settings", "schedule").stdout
    assert "due_date (date, required)" in cli("help", "feeds", "payments").stdout
    assert "audit.months" in cli("help", "tables").stdout
    assert "Did you mean 'payments'" in cli("help", "feeds", "payment", expect=2).stderr
    for path in Path(pd_pipeline.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        notes = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in notes]
        assert not [text for text in texts if "docs/" in str(text)], path


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_on_a_terminal_progress_is_one_bar_and_the_run_ends_with_what_needs_attention(tiny):
    (tiny / "pd.toml").write_text("")
    write_balances(tiny, "2024-05", delayed=9000)
    screen, terminal = os.openpty()
    result = subprocess.run([*COMMAND, "run", tiny], stdout=subprocess.PIPE, stderr=terminal, text=True, check=True)
    os.close(terminal)
    progress = os.read(screen, 1 << 16).decode()
    os.close(screen)
    assert "[################--------]  67%  report: writing" in progress
    assert "\n" not in progress
    published, report, heading, *findings = result.stdout.splitlines()
    assert published.startswith("Published 2024-01 to 2024-05")
    assert (report.endswith("2024-05.html"), heading) == (True, "Needs attention in 2024-05:")
    assert any("retail" in line for line in findings)


@pytest.mark.parametrize(("command", "code"), [("init", 0), ("demo", 2)])
def test_a_users_files_are_never_overwritten(tmp_path, command, code):
    (tmp_path / "pd.toml").write_text("statement_lag_days = 5")
    cli(command, tmp_path, expect=code)
    assert (tmp_path / "pd.toml").read_text() == "statement_lag_days = 5"


def test_check_publishes_nothing(fresh):
    assert "Months: 2022-01 to 2023-12. Methods: segments, behaviour." in cli("check", fresh).stdout
    assert not (fresh / "warehouse.duckdb").exists()


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_bad_row_stops_the_run_and_the_warehouse_stays(tiny, command):
    before = (tiny / "warehouse.duckdb").read_bytes()
    bad = f"{STATEMENT_HEADER}bank-1,2024-03-31,1,2,3\nbank-2,2024-03-31,plenty,2,3\n"
    for feed in ("statements", "defaults"):
        (tiny / "inbox" / feed).mkdir()
    (tiny / "inbox/statements/2024.csv").write_text(bad)
    (tiny / "inbox/defaults/more.csv").write_text("entity_id,default_date\nbank-5,2023-02-30\n")
    message = cli(command, tiny, expect=2).stderr
    for part in ("statements/2024.csv", "line 3", "operating_cash_flow", "plenty", "number", "more.csv", "2023-02-30"):
        assert part in message
    assert "Traceback" not in message
    assert (tiny / "warehouse.duckdb").read_bytes() == before
    assert (tiny / "inbox/statements/2024.csv").read_text() == bad


def test_rejected_rows_and_failed_runs_are_in_the_audit(tiny):
    with (tiny / "inbox/portfolio_balances/2024-04.csv").open("a") as file:
        file.write("cards,never,1,1,1\n")
    cli("run", tiny, expect=2)
    add_settings(tiny, "[feeds.portfolio_balances]\nmax_rejected_share = 0.5")
    assert "\r" not in cli("run", tiny).stderr
    rejected = query(tiny, "select file, line, column_name, value from audit.rejected_rows")
    assert rejected.to_numpy().tolist() == [["inbox/portfolio_balances/2024-04.csv", 3, "as_of_date", "never"]]
    runs = query(tiny, "select status from audit.runs order by finished_at")
    assert list(runs.status) == ["published", "failed", "published"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--month", "2023-13"], "not a month"),
        (["--month", "2023-01", "--from", "2022-01"], "either"),
        (["--from", "2023-05", "--to", "2023-01"], "is after"),
        (["--month", "2999-01"], "has not ended"),
        (["--from", "2024-06"], "it covers 2024-01 to 2024-04"),
    ],
)
def test_impossible_months_are_refused(tiny, arguments, message):
    assert message in cli("run", tiny, *arguments, expect=2).stderr


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("method = []", "Did you mean 'methods'"),
        ("[ratios]\nx = '(select 1)'", "ratios.x"),
        ("[ratios]\nx = 'equty'", "'equity'"),
    ],
)
@pytest.mark.parametrize("command", ["check", "run"])
def test_bad_settings_exit_with_2(fresh, command, settings, message):
    (fresh / "pd.toml").write_text(settings)
    assert message in cli(command, fresh, expect=2).stderr


def test_a_folder_that_is_no_project_is_refused(tmp_path):
    assert "pd-pipeline init" in cli("run", tmp_path / "nowhere", expect=2).stderr
    assert "pd-pipeline run" in cli("sql", write_project(tmp_path), "select 1", expect=2).stderr


def test_sql_keeps_every_digit_in_json_and_csv(tiny_reference):
    text = "select 1 / 3 as third, date '2024-01-01' as day, null as nothing, 'nan'::double as nan, 'é' as third"
    assert json.loads(cli("sql", tiny_reference, text, "--format", "json").stdout) == [
        {"third": 1 / 3, "day": "2024-01-01", "nothing": None, "nan": None, "third_1": "é"}
    ]
    assert cli("sql", tiny_reference, text, "--format", "csv").stdout.splitlines()[1] == f"{1 / 3},2024-01-01,,nan,é"
    assert "0.333333" in cli("sql", tiny_reference, text).stdout


def test_sql_shows_the_last_of_several_selects(tiny_reference):
    assert cli("sql", tiny_reference, "select 1; select 2 as two;", "--format", "csv").stdout == "two\n2\n"


def test_csv_output_defuses_formulas_but_not_numbers(tiny_reference):
    text = "select '=1+1' as \"@x\", '+a', '-b', ' =c', chr(9) || 'd', -5, 'a=b'"
    header, row = csv.reader(io.StringIO(cli("sql", tiny_reference, text, "--format", "csv").stdout))
    assert (header[0], row) == ("'@x", ["'=1+1", "'+a", "'-b", "' =c", "'\td", "-5", "a=b"])


@pytest.mark.parametrize(
    "statement",
    [
        "use memory; detach warehouse; attach '{}/warehouse.duckdb' as w; delete from w.e_mu",
        "from read_csv('{}/pd.toml')",
        "delete from e_mu",
        "copy e_mu to '{}/out.csv'",
        "selec 1",
        "",
    ],
)
def test_sql_changes_nothing(tiny, statement):
    cli("sql", tiny, statement.format(tiny), expect=2)
    assert not (tiny / "out.csv").exists()
    assert len(query(tiny, "from e_mu")) == 4


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "{}", "select count(*) from e_mu"]])
def test_help_and_sql_import_no_heavy_library(tiny_reference, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "pd_pipeline", *(a.format(tiny_reference) for a in arguments)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "click" in imported
    assert not imported & {"dagster", "great_expectations", "pandas", "scipy"}


def test_a_run_makes_no_network_call(fresh, tmp_path):
    """In each of the run's processes, Python's audit hook sees and refuses every name look-up and connection."""
    hook = """if True:
        import os, sys
        def refuse(event, arguments):
            if event == "import" and arguments[0] in ("dagster", "great_expectations"):
                print(arguments[0], file=log, flush=True)
            if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
                print(event, arguments, file=log, flush=True)
                raise OSError("no network")
        log = open(os.path.join(os.path.dirname(__file__), "seen.txt"), "a")
        sys.addaudithook(refuse)
    """
    (fresh / "expectations").mkdir()
    given = {"type": "expect_column_values_to_not_be_null", "kwargs": {"column": "entity_id"}}
    (fresh / "expectations/defaults.json").write_text(json.dumps({"expectations": [given]}))
    (tmp_path / "sitecustomize.py").write_text(hook)
    output = cli_process("run", fresh, "--month", "2023-12", env=os.environ | {"PYTHONPATH": str(tmp_path)}).stdout
    assert "Published 2023-12" in output
    assert sorted((tmp_path / "seen.txt").read_text().splitlines()) == ["dagster", "great_expectations"]
