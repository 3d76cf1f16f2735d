"""Files that share keys or instalments, and the rows of the loan book."""

from datetime import date

import pytest
from feeds.inbox import loaded, write

from small_project import publish
from support import cli, query

KEY = "entity_id,statement_date"
PAYMENTS = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid\n"
OVERRIDES = "entity_id,from_date,pd,grade,reason,author\n"


def test_a_later_file_restates_only_its_columns_and_each_value_keeps_its_source(tmp_path):
    files = {
        "statements/1.csv": f"{KEY},total_assets,equity,staff\nA,2024-03-31,100,10,3\nB,2024-03-31,200,20,4\n",
        "statements/2.csv": f"{KEY},net_income\nA,2024-03-31,1\n",
        "statements/3.csv": f"{KEY},equity\nC,2024-03-31,5\nA,2024-03-31,\n",
    }
    columns = "entity_id, total_assets, equity, net_income, staff, other_sources"
    inbox = loaded(tmp_path, files)
    sources = "inbox/statements/1.csv, line 2: total_assets, staff\ninbox/statements/2.csv, line 2: net_income"
    assert inbox.rows("statements", columns) == [
        ("B", 200, 20, None, 4, None),
        ("C", None, 5, None, None, None),
        ("A", 100, None, 1, 3, sources),
    ]
    assert "inbox/statements/3.csv, line 3: A loses equity" in inbox.problems
    changed = loaded(tmp_path, {"statements/2.csv": f"{KEY},net_income\nA,2024-03-31,2\n"})
    before, after = (one.inputs.loads["statements"].parts[0].tokens for one in (inbox, changed))
    assert before["inbox/statements/3.csv"] != after["inbox/statements/3.csv"]


def test_a_joined_statement_holds_no_value_before_it_is_published(tmp_path):
    head = f"{KEY},published_date"
    files = {
        "statements/1.csv": f"{head},equity\nA,2023-12-31,2024-02-01,10\nB,2023-12-31,2024-04-01,20\n",
        "statements/2.csv": f"{head},net_income\nA,2023-12-31,2024-03-01,1\nB,2023-12-31,2024-03-01,2\n",
    }
    query = "select entity_id, month(published_date), equity, net_income from input.statement_versions order by all"
    assert loaded(tmp_path, files).query(query) == [("A", 2, 10, None), ("A", 3, 10, 1), ("B", 4, 20, 2)]


def test_a_mapped_column_must_come_from_some_file_of_the_same_date(tmp_path):
    settings = "[feeds.statements]\ncolumns = { total_assets = 'ASSET', net_income = 'NETINC' }"
    files = {
        "statements/a.csv": f"{KEY},ASSET\nA,2023-12-31,9\n",
        "statements/b.csv": f"{KEY},NETINC\nA,2023-12-31,1\n",
    }
    assert loaded(tmp_path, files, settings).rows("statements", "total_assets, net_income") == [(9, 1)]
    renamed = {"statements/c.csv": f"{KEY},ASSETS,NETINC\nA,2024-03-31,9,1\n"}
    assert "lacks 'ASSET', which `columns` names. Did you mean 'ASSETS'?" in loaded(tmp_path, renamed, settings).refusal


def test_receipts_are_duplicates_only_if_every_column_agrees(tmp_path):
    head = "entity_id,paid_date,amount_paid,receipt_id,teller\n"
    files = {
        "receipts/1.csv": head + "A,2024-01-05,50,,x\nA,2024-01-05,50,,y\nA,2024-01-05,50,,y\nB,2024-01-05,70,R1,x\n",
        "receipts/2.csv": head + "A,2024-01-05,20,,x\nB,2024-01-05,75,R1,x\n",
    }
    inbox = loaded(tmp_path, files)
    assert inbox.rows("receipts", "entity_id, amount_paid") == [("A", 50), ("A", 50), ("A", 20), ("B", 75)]


def test_a_cumulative_file_restates_unpaid_and_paid_rows_alike(tmp_path):
    rows = "A,1,2024-01-15,2024-01-15,100,100\nA,1,2024-02-15,,100,\n"
    inbox = loaded(tmp_path, {"payments/1.csv": PAYMENTS + rows, "payments/2.csv": PAYMENTS + rows})
    assert inbox.column("payments", "source_file") == ["inbox/payments/2.csv"] * 2
    assert "full extract" not in inbox.problems


def test_snapshots_all_stay_and_a_later_one_leaves_earlier_months_alone(tmp_path):
    settings, rows = "[feeds.payments]\nsnapshots = true", "A,1,2024-01-15,,100,\nA,1,2024-09-15,,100,\n"
    first = loaded(tmp_path, {"payments/2024-02.csv": PAYMENTS + rows}, settings).inputs.digests("payments")
    inbox = loaded(tmp_path, {"payments/loans_20240415.csv": PAYMENTS + rows}, settings)
    both = inbox.inputs.loads["payments"]
    assert inbox.column("payments", "extract_date") == [date(2024, 2, 29)] * 2 + [date(2024, 4, 15)] * 2
    assert (both.first_date, both.last_date) == (date(2024, 1, 15), date(2024, 4, 15))
    digests = inbox.inputs.digests("payments")
    assert digests == first | {"2024-04": digests["2024-04"]} and "" in digests
    assert "needs its extract date" in loaded(tmp_path, {"payments/last.csv": PAYMENTS + rows}, settings).refusal


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",,Run on it,Ann", "either a pd or a grade"),
        ("0.02,BB,Run on it,Ann", "line 2: pd 0.02, grade BB"),
        (",Baa1,Run on it,Ann", "the grades are AAA, AA+"),
        ("2,,Run on it,Ann", "cannot be below 0 or above 1"),
        ("2%,,,Ann", "column reason: a value is required"),
    ],
)
def test_an_override_has_a_pd_or_a_grade_and_a_reason(tmp_path, row, message):
    assert message in loaded(tmp_path, {"overrides/a.csv": f"{OVERRIDES}A,2024-01-01,{row}\n"}).refusal


def test_a_zero_that_means_not_reported_and_a_lag_that_is_not_given_warn(tmp_path):
    files = {"statements/a.csv": f"{KEY},total_assets,equity,net_income\nA,2023-12-31,9,0.00,0\nB,2023-12-31,9,1,0\n"}
    problems = loaded(tmp_path, files).problems
    assert "missing = { equity = 0 } (1 row)\n    line 2: A" in problems
    assert "statement_lag_days" in problems
    mended = loaded(tmp_path, {}, "statement_lag_days = 0\n[feeds.statements]\nmissing = { equity = 0 }")
    assert (mended.rows("statements", "equity, net_income"), mended.problems) == ([(None, 0), (1, 0)], "")


def test_a_row_that_is_the_sum_of_the_banks_warns_whatever_its_name(tmp_path):
    rows = "".join(
        f"{name},2023-12-31,{size}\n" for name, size in [("System", 100), *zip("ABCD", (10, 20, 30, 40), strict=True)]
    )
    problems = loaded(tmp_path, {"statements/a.csv": f"{KEY},total_assets\n{rows}"}).problems
    assert "may be a total and no bank" in problems
    assert "(1 row)\n    line 2: System" in problems


@pytest.mark.slow
def test_a_balance_sheet_and_an_income_statement_give_one_edf_and_explain_names_both(tmp_path):
    files = {
        "statements/a.csv": f"{KEY},total_assets,equity\nA,2023-12-31,1000,30\n",
        "statements/b.csv": f"{KEY},net_income\nA,2023-12-31,-25\n",
    }
    publish(write(tmp_path, files, "methods = ['edf']\n[report]\nenabled = false"))
    assert query(tmp_path, "select edf_1y from edf where mode = 'fso'").edf_1y.notna().all()
    said = cli("explain", tmp_path, "A").stdout
    assert "Statement of 2023-12-31: inbox/statements/b.csv, line 2" in said
    assert "with values from inbox/statements/a.csv, line 2: total_assets, equity" in said
    publish(write(tmp_path, {"statements/a.csv": files["statements/a.csv"].replace("30", "40")}, "methods = ['edf']"))
    assert query(tmp_path, "select equity, net_income from input.statements").to_numpy().tolist() == [[40, -25]]
