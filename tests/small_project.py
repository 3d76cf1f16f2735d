"""Two synthetic projects for the tests of operations: a small one of 24 months, and a tiny one of four."""

import shutil

import duckdb
import numpy as np
import pandas as pd

from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.projects import open_project
from pd_pipeline.engine.release import release, tidy
from pd_pipeline.store.history import Run
from pd_pipeline.store.locks import unique
from pd_pipeline.store.store import Store

from support import query

SETTINGS = 'methods = ["segments", "behaviour"]\n\n[schedule]\nsensor_seconds = 1\nmonths_per_run = 12\n'
EVERYTHING = ("main", "input")
MONTH_ENDS = pd.date_range("2022-01-31", "2023-12-31", freq="ME")
MONTHS = [str(day.date().replace(day=1)) for day in MONTH_ENDS]
STATEMENT_HEADER = "entity_id,statement_date,operating_cash_flow,investing_cash_flow,financing_cash_flow\n"


def write_small_project(root):
    rng = np.random.default_rng(7)
    for feed in ("statements", "delinquency", "defaults"):
        (root / "inbox" / feed).mkdir(parents=True)
    (root / "pd.toml").write_text(SETTINGS)
    (root / "inbox/defaults/defaults.csv").write_text("entity_id,default_date\nbank-3,2023-04-11\n")
    flows = STATEMENT_HEADER.strip().split(",")[2:]
    for year, ends in MONTH_ENDS.groupby(MONTH_ENDS.year).items():
        keys = [(f"bank-{number}", day) for day in ends[2::3] for number in range(8)]
        statements = pd.DataFrame(keys, columns=["entity_id", "statement_date"])
        statements[flows] = rng.integers(-50, 100, (len(keys), 3))
        statements.to_csv(root / f"inbox/statements/{year}.csv", index=False)
        keys = [(f"firm-{number // 2}", f"loan-{number}", day) for day in ends for number in range(20)]
        arrears = pd.DataFrame(keys, columns=["entity_id", "facility_id", "as_of_date"])
        arrears["days_past_due"] = rng.choice([0, 45, 75, 120], len(keys), p=[0.8, 0.1, 0.06, 0.04])
        arrears["amount_outstanding"] = rng.uniform(100, 900, len(keys)).round(2)
        arrears.to_csv(root / f"inbox/delinquency/{year}.csv", index=False)
    return root


def restate(root, statement_date="2023-06-30", operating=-999):
    """Drop a file that restates bank-1's statement; the default amount puts it last in class 4."""
    (root / "inbox/statements/restated.csv").write_text(f"{STATEMENT_HEADER}bank-1,{statement_date},{operating},0,0\n")


def contents(root, where="true", schemas=("main",)):
    """Every row of every table in the warehouse's schemas, to compare exactly."""
    with duckdb.connect() as db:
        db.execute(f"attach '{root / 'warehouse.duckdb'}' as warehouse (read_only); use warehouse")
        tables = db.execute(
            "select schema_name || '.' || table_name from duckdb_columns() "
            "where list_contains(?, schema_name) and not internal group by all",
            [list(schemas)],
        ).fetchall()
        return {name: db.execute(f"from {name} where {where} order by all").fetchall() for (name,) in sorted(tables)}


def from_scratch(project, tmp_path):
    """What the project's inbox and settings give with no earlier run."""
    copy = shutil.copytree(project, tmp_path / "scratch", ignore=shutil.ignore_patterns(".store", "warehouse.duckdb"))
    publish(copy)
    return contents(copy, schemas=EVERYTHING)


def assert_same(actual, expected):
    assert list(actual) == list(expected)
    assert any(expected.values())
    for name in expected:
        assert len(actual[name]) == len(expected[name]), name
        for row, wanted in zip(actual[name], expected[name], strict=True):
            assert row == wanted, f"{name}: {row} is not {wanted}"


def write_balances(root, month, delayed=10):
    """One month's file of the tiny project."""
    (root / "inbox/portfolio_balances").mkdir(parents=True, exist_ok=True)
    rows = f"portfolio_id,as_of_date,scheduled,delayed,written_off\nretail,{month}-28,100,{delayed},0\n"
    (root / f"inbox/portfolio_balances/{month}.csv").write_text(rows)


def write_tiny_project(root):
    """One portfolio, from 2024-01 to 2024-04, for which only repayment runs: the cheapest whole run."""
    for month in range(1, 5):
        write_balances(root, f"2024-0{month}")
    (root / "pd.toml").write_text("[report]\nenabled = false\n")
    return root


def add_settings(root, text):
    with (root / "pd.toml").open("a") as settings:
        settings.write(f"\n{text}\n")


def plan_of(root):
    return Plan(Inputs.read(Store.open(open_project(root)), lambda message: None))


def publish(root, months=None):
    """What a run does to the project, without Dagster's bookkeeping."""
    plan = plan_of(root)
    release(plan.store, Run(unique("test"), months or plan.covered_months), lambda message: None)
    tidy(plan.store)


def rows(root, sql):
    return query(root, sql).to_numpy().tolist()
