"""What blocks, what warns, and that no row goes unaccounted for."""

import json
from datetime import date

import pytest
from feeds.inbox import loaded, write

from support import cli

ASSETS = "entity_id,statement_date,total_assets\n"
PAYMENTS = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid\n"
FAULTY = f"""Extract of March
{ASSETS}A,2024-03-31,1
A,2024-03-31,1
B,2024-03-31,2
B,2024-03-31,3
"C
D",2024-03-31,4
,2024-03-31,5
E,2024-02-30,6
F,2024-03-31,-7
G,2024-03-31,many
H,2024-03-31,1,500
Total,,28
"""


def test_check_lists_every_problem_in_one_pass_with_its_line(tmp_path):
    files = {
        "statements/a.csv": FAULTY,
        "loan_book/b.csv": "portfolio_id,as_of_date,debtor_class,exposure\nP,2024-03-31,11,1\n",
    }
    message = cli("check", write(tmp_path, files), expect=2).stderr
    for expected in [
        "column entity_id: a value is required (1 row)\n    line 9:",
        "line 10: '2024-02-30'",
        "column total_assets: cannot be below 0 (1 row)\n    line 11:",
        "column total_assets: not a number (1 row)\n    line 12: 'many'",
        "line 13",
        "another row has this key and other values",
        "inbox/loan_book/b.csv\n  error, column debtor_class",
    ]:
        assert expected in message


def test_with_a_higher_share_every_row_is_accounted_for(tmp_path):
    inbox = loaded(tmp_path, {"statements/a.csv": FAULTY}, "[feeds.statements]\nmax_rejected_share = 0.7")
    assert inbox.rows("statements", "entity_id, source_line") == [("A", 3), ("C\nD", 7)]
    assert inbox.counts("statements") == {"read": 12, "loaded": 2, "rejected": 7, "skipped": 2, "duplicate": 1}
    assert "7 of 10 rows" in loaded(tmp_path, {}, "[feeds.statements]\nmax_rejected_share = 0.69").refusal


def test_two_receipts_on_one_day_add_up(tmp_path):
    rows = "A,1,2024-01-01,2024-01-05,100,30\nA,1,2024-01-01,2024-01-05,100,45\nA,1,2024-01-01,2024-01-06,100,25\n"
    assert loaded(tmp_path, {"payments/a.csv": PAYMENTS + rows}).column("payments", "amount_paid") == [75, 25]


def test_a_later_file_restates_an_earlier_one_until_it_is_removed(tmp_path):
    files = {
        "statements/1.csv": f"{ASSETS}A,2024-03-31,1\nB,2024-03-31,2\n",
        "statements/2.csv": f"{ASSETS}A,2024-03-31,9\n",
    }
    assert loaded(tmp_path, files).rows("statements", "entity_id, total_assets") == [("B", 2), ("A", 9)]
    (tmp_path / "inbox/statements/2.csv").unlink()
    assert loaded(tmp_path, {}).column("statements", "total_assets") == [1, 2]


def test_implausible_values_warn_and_load(tmp_path):
    statements = (
        "entity_id,statement_date,total_assets,capital_adequacy_ratio\nA,2023-12-31,5,12.5\nA,2024-03-31,5100,0.1\n"
    )
    days = [date(2024, 1, 31)] * 30 + [date(2024, 2, 29)] * 3
    files = {
        "entities/a.csv": "entity_id\nA\n",
        "statements/a.csv": statements,
        "delinquency/a.csv": "entity_id,facility_id,as_of_date,days_past_due\n"
        + "".join(f"Z,{number},{day},0\n" for number, day in enumerate(days)),
        "statments/a.csv": ASSETS,
    }
    inbox = loaded(tmp_path, files)
    assert inbox.column("statements", "capital_adequacy_ratio") == [12.5, 0.1]
    for sign in ("like a percentage", "thousandfold", "missing from entities", "3 rows after 30", "mean 'statements'"):
        assert sign in inbox.problems


def with_suite(root, *expectations):
    write(root, {"statements/a.csv": f"{ASSETS}A,2024-03-31,1\nB,2024-03-31,200\n"})
    (root / "expectations").mkdir()
    (root / "expectations/statements.json").write_text(json.dumps({"expectations": expectations}))
    return root


@pytest.mark.parametrize(("severity", "code"), [("critical", 2), ("warning", 0)])
def test_a_projects_own_suite_adds_to_the_packaged_one(tmp_path, severity, code):
    limit = {"type": "expect_column_values_to_be_between", "kwargs": {"column": "total_assets", "max_value": 100}}
    assert "line 3: '200.0'" in cli("check", with_suite(tmp_path, limit | {"severity": severity}), expect=code).stderr


def test_a_crashed_expectation_is_not_blamed_on_the_data(tmp_path):
    broken = {"type": "expect_column_values_to_match_regex", "kwargs": {"column": "entity_id", "regex": "("}}
    assert "crashed, so the data was not judged" in cli("check", with_suite(tmp_path, broken), expect=1).stderr


def test_an_unknown_expectation_names_its_file(tmp_path):
    message = cli("check", with_suite(tmp_path, {"type": "expect_miracles"}), expect=2).stderr
    assert "expectations/statements.json, expectation 1" in message


def test_mixed_units_months_and_settings_without_effect_warn(tmp_path):
    files = {
        "statements/a.csv": f"{ASSETS}A,2024-03-31,€5\nB,2024-03-31,7 USD\n",
        "payments/a.csv": PAYMENTS.replace("\n", ",ccy\n")
        + "".join(f"A,{n},2024-01-01,2024-01-01,5,5,{ccy}\n" for n, ccy in enumerate(["EUR", "EUR", "JPY"])),
        "delinquency/a.csv": "entity_id,facility_id,as_of_date,days_past_due\n"
        + "".join(f"A,{n},2024-01-31,{1 + n // 15}\n" for n in range(25)),
        "defaults/a.csv": "entity_id,default_date\nA,2024-01-02\n",
    }
    settings = "[feeds.statements]\nmultiply = { total_asets = 1e6 }\n[feeds.defaults]\nkeep_only = { entity_id = 'Z' }"
    problems = loaded(tmp_path, files, settings).problems
    for sign in ("currencies (USD, €)", "line 4: JPY", "count months", "Did you mean 'total_assets'", "leave no row"):
        assert sign in problems
