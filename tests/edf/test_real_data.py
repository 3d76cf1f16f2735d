"""The known answers and the out-of-time floors on the real data sets."""

from dataclasses import replace

import pandas as pd
import pytest
from edf.protocol import CALL_REPORTS, CAPITAL_1Y, CAPITAL_5Y, cohorts, log_loss, real_feeds, real_settings, run

from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.methods.edf.method import METHOD
from pd_pipeline.methods.edf.model import bundled_model

from support import compute, real_data


def trial(case, *more):
    feeds = real_feeds(case.project, *more)
    rows = cohorts(run(case.months, real_settings(case.project), feeds), case.years)
    assert rows.model_id.dropna().str.startswith("fitted").all()
    return rows[~rows.entity_id.isin(feeds["market"].entity_id)] if more else rows


def test_one_year_edf_on_us_bank_capital():
    rows = trial(CAPITAL_1Y)
    assert (len(rows), rows.defaulted.sum()) == (45_233, 489)
    assert accuracy_ratio(rows.pd, rows.defaulted) >= 0.935
    assert log_loss(rows.pd, rows.defaulted) <= 0.0310


def test_five_year_edf_on_us_bank_capital():
    rows = trial(CAPITAL_5Y)
    assert (len(rows), rows.defaulted.sum()) == (41_212, 1_908)
    assert accuracy_ratio(rows.pd, rows.defaulted) >= 0.60


def test_one_year_edf_on_us_call_reports():
    rows = trial(CALL_REPORTS)
    assert (len(rows), rows.defaulted.sum()) == (20_935, 102)
    assert accuracy_ratio(rows.pd, rows.defaulted) >= 0.992


def test_the_cycle_lowers_the_log_loss_of_december_2008():
    rows = trial(replace(CAPITAL_1Y, months=("2008-12",)), "us_listed_financials")
    loss = {mode: log_loss(part.pd, part.defaulted) for mode, part in rows.groupby("mode")}
    assert loss["cca"] < loss["fso"]


def test_distance_to_default_matches_the_known_means_and_tracks_cds_spreads():
    cycle = compute(METHOD, "2002-12:2019-12", **real_feeds("us_listed_financials"))["credit_cycle"]
    distance = cycle.set_index("month").distance_to_default
    assert distance[["2006-12-01", "2008-12-01", "2014-12-01"]].tolist() == pytest.approx([6.6, 0.5, 5.7], abs=0.15)
    spreads = pd.read_csv(real_data("us_listed_financials") / "month_end_cds.csv", parse_dates=["date"])
    median = spreads.groupby(spreads.date.dt.to_period("M").dt.to_timestamp()).cds_bp.median()
    assert distance.corr(median, method="spearman") == pytest.approx(-0.83, abs=0.02)


def test_the_bundled_model_is_what_todays_code_fits_on_us_call_reports():
    """If this fails after a change of method, run scripts/fit_bundled_model.py."""
    weights = compute(METHOD, "2017-12", **real_feeds("us_call_reports"))["edf_weights"].dropna(subset="weight")
    bundled = {(h.years, term.ratio.name): term.weight for h in bundled_model().horizons for term in h.probit.terms}
    assert weights.set_index(["horizon_years", "ratio"]).weight.to_dict() == pytest.approx(bundled, abs=1e-4)
