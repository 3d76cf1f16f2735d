"""The command on the real data sets, against their known answers. Each method's own tests go deeper."""

import pandas as pd
import pytest

from support import cli, copy_real_project, query, real_data

pytestmark = pytest.mark.slow


def run(name, tmp_path, *months):
    cli("run", copy_real_project(name, tmp_path), *months)
    return lambda sql: query(tmp_path, sql)


def test_privatbank_gives_the_published_series(tmp_path):
    ours = run("privatbank", tmp_path)("select month, e_mu from e_mu order by month")
    published = pd.read_csv(real_data("privatbank") / "published.csv", parse_dates=["as_of_date"])
    assert list(ours.month) == list(published.as_of_date)
    assert list(ours.e_mu) == pytest.approx(list(published.e_mu), abs=0.00013)


def test_taiwan_cards_gives_the_known_transitions(tmp_path):
    sql = run("taiwan_cards", tmp_path)
    totals = sql("select count(*), sum(is_credit_event::int) from credit_updates where level = 'facility'")
    assert totals.iloc[0].tolist() == [180_000, 7_525]
    moves = sql("select from_rank, to_rank, sum(n) as n from transition_counts where level = 'facility' group by all")
    moves = moves.set_index(["from_rank", "to_rank"]).n
    assert [moves[6, 5], moves[5, 4], moves[4, 3], moves[6, 6]] == [6_209, 1_031, 285, 125_617]


def test_ibm_receivables_gives_the_files_own_days_late(tmp_path):
    updates = run("ibm_receivables", tmp_path)("from credit_updates where level = 'facility'")
    assert (len(updates), updates.is_credit_event.sum()) == (2_760, 8)
    invoices = pd.read_csv(tmp_path / "inbox/payments/receivables.csv", dtype={"invoiceNumber": str})
    assert (
        updates.groupby("facility_id").days_late.max().to_dict()
        == invoices.set_index("invoiceNumber").DaysLate.to_dict()
    )


def test_us_bank_cash_flows_puts_the_two_failed_banks_in_class_5(tmp_path):
    sql = run("us_bank_cash_flows", tmp_path)
    failed = sql(
        "select entity_id, min(month)::varchar from segment_ranks where segment_class = 5 group by 1 order by 1"
    )
    assert failed.to_numpy().tolist() == [["FRBK", "2024-04-01"], ["SIVB", "2023-03-01"]]
    assert len(sql("from input.statements")) == 2_234


@pytest.mark.long
def test_us_call_reports_ranks_next_years_failures_first(tmp_path):
    sql = run("us_call_reports", tmp_path)
    assert sql("select count(*), count(distinct entity_id) from input.statements").iloc[0].tolist() == [49_792, 7_794]
    ranks = sql(
        "select edf.percentile from edf join input.defaults using (entity_id) where mode = 'fso' "
        "and edf_1y is not null and month = '2012-06-01' and default_date <= '2013-06-30'"
    )
    assert len(ranks) > 20
    assert ranks.percentile.median() > 0.98 * sql("select max(percentile) from edf").iloc[0, 0]


@pytest.mark.long
def test_us_bank_capital_runs_with_pca_too(tmp_path):
    copy_real_project("us_bank_capital", tmp_path)
    settings = (tmp_path / "pd.toml").read_text().replace('methods = ["edf"]', 'methods = ["edf", "pca"]')
    (tmp_path / "pd.toml").write_text(f"{settings}\n[summary]\ncalibration_years = 1\n")
    cli("run", tmp_path, "--month", "2009-12")
    loaded = query(tmp_path, "select count(*), count(distinct entity_id) from input.statements")
    assert loaded.iloc[0].tolist() == [855_963, 16_522]
    for table, result in {"edf": "edf_1y", "pca_ratings": "rating"}.items():
        rows = query(tmp_path, f"select {result} as result, reason from {table}")
        assert (rows.result.isna() == rows.reason.notna()).all()
    assert query(tmp_path, "select count(edf_1y) from edf").iloc[0, 0] > 7_000
