"""The design's promises, on every table of the demo."""

import shutil

import pandas as pd
import pytest

from pd_pipeline.demo.project import synthetic_files

from small_project import assert_same, contents
from support import cli, query

CONTRACT = {
    "segment_ranks": "entity_id segment_class net_cash_flow rank base_pd risk_g p_bankruptcy pd reason",
    "segment_transitions": "from_class to_class n",
    "credit_updates": "level entity_id facility_id update_rank previous_rank days_late amount_outstanding "
    "is_credit_event",
    "transition_counts": "level from_rank to_rank n amount_outstanding",
    "customer_scores": "entity_id score score_band pd_by_count pd_by_exposure reason",
    "behaviour_pd": "facility_type score_band period_end updates events pd_by_count pd_by_exposure",
    "pca_formulas": "category indicator loading kmo explained_variance",
    "pca_ratings": "entity_id score rating pd risk_weight previous_rating dynamics reason",
    "e_mu": "portfolio_id scheduled delayed written_off e_mu risk_level expected_repayment expected_loss",
    "class_losses": "portfolio_id scenario debtor_class exposure loss",
    "edf": "entity_id mode edf_1y edf_5y implied_rating percentile model_id reason",
    "credit_cycle": "country distance_to_default listed_banks country_weight factor",
    "pd_summary": "entity_id method pd calibrated_pd grade",
    "backtest": "method horizon_years metric value",
}


@pytest.mark.parametrize("table", CONTRACT)
def test_each_contract_column_has_results_in_each_of_the_last_12_months(demo, table):
    columns = [column for column in CONTRACT[table].split() if column != "reason"]
    counts = query(demo, f"select month, count(columns({columns})) from {table} where month >= '2019-02-01' group by 1")
    assert len(counts) == 12
    assert (counts[columns] > 0).all().all()
    assert set(CONTRACT[table].split()) <= set(query(demo, f"from {table} limit 0").columns)


def test_every_table_and_column_has_a_comment(demo):
    for listing in ("duckdb_tables()", "duckdb_columns()"):
        comments = query(demo, f"select comment from {listing} where database_name = 'warehouse' and not internal")
        assert len(comments) > 30
        assert comments.comment.str.len().gt(0).all()


def test_the_summary_says_what_is_synthetic_and_what_to_try(demo):
    printed = demo.with_suffix(".txt").read_text()
    assert all(part in printed for part in ("synthetic", "E_μ 0.0428", "pd-pipeline explain", "pd-pipeline ui"))
    assert (demo / "reports/2020-01.html").exists()


def test_the_economy_is_seeded():
    first, again, other = synthetic_files(), synthetic_files(), synthetic_files(seed=1)
    assert all(first[path].equals(again[path]) for path in first)
    assert not first["defaults/synthetic_banks.csv"].equals(other["defaults/synthetic_banks.csv"])


def test_a_month_alone_without_any_later_row_equals_that_month_in_the_backfill(demo, tmp_path):
    """The inbox is cut back to what an extract of 31 August 2019 would have held, and its rows are shuffled."""
    shutil.copy(demo / "pd.toml", tmp_path)
    later = query(demo, "select entity_id from input.entity_versions group by 1 having min(holds_from) > '2019-08-31'")
    for path in demo.glob("inbox/*/*.csv"):
        rows = pd.read_csv(path, dtype=str, keep_default_na=False).sample(frac=1, random_state=0)
        if path.parent.name == "entities":
            rows = rows[~rows.entity_id.isin(later.entity_id)]
        if "paid_date" in rows:
            rows = rows[(rows.due_date <= "2019-08-31") | rows.paid_date.between("0", "2019-08-31")]
        for column in {"statement_date", "published_date", "default_date", "event_date", "as_of_date", "date"}:
            if column in rows:  # A forecast is known from the day on which it was made.
                known = rows.get("forecast_date", rows[column]).replace("", None).fillna(rows[column])
                rows = rows[known <= "2019-08-31"]
        if "paid_date" in rows:
            rows.loc[rows.paid_date > "2019-08-31", ["paid_date", "amount_paid"]] = ""
        (tmp_path / path.relative_to(demo)).parent.mkdir(parents=True, exist_ok=True)
        rows.to_csv(tmp_path / path.relative_to(demo), index=False)
    cli("run", tmp_path, "--month", "2019-08")
    assert_same(contents(tmp_path), contents(demo, "month = '2019-08-01'"))
