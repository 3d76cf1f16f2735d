"""The known answers and the out-of-time floors on the real data sets."""

import runpy
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from edf.protocol import (
    CALL_REPORTS,
    CAPITAL_1Y,
    CAPITAL_5Y,
    COMPANIES,
    PANEL_1Y,
    PANEL_5Y,
    UKRAINE,
    cohorts,
    figures,
    real_feeds,
    run,
    run_case,
    yearly,
)

from pd_pipeline.methods.edf.kinds import BANK, COMPANY
from pd_pipeline.methods.edf.method import METHOD
from pd_pipeline.methods.edf.prior import load_bundle

from support import compute, real_data

pytestmark = pytest.mark.slow


def measured(space, case, size, mode="fso"):
    rows = cohorts(space, case, mode)
    assert (len(rows), rows.defaulted.sum()) == size
    return figures(rows.pd, rows.defaulted)


@pytest.mark.long
def test_us_fdic_panel_at_one_and_five_years_and_with_the_systems_cycle():
    space = run_case(PANEL_1Y)
    fso = measured(space, PANEL_1Y, (121_957, 548))
    assert fso.power >= 0.947 and fso.log_loss <= 0.0132
    assert measured(space, PANEL_1Y, (121_957, 548), "cca").log_loss < fso.log_loss
    assert measured(space, PANEL_5Y, (41_485, 1_815)).power >= 0.66


def test_ukraine_banks_with_no_settings():
    rows = cohorts(run_case(UKRAINE), UKRAINE)
    assert (len(rows), rows.defaulted.sum()) == (1_241, 107)
    found = figures(rows.pd, rows.defaulted)
    assert found.power >= 0.414 and found.log_loss <= 0.288
    assert rows.defaulted[rows.pd <= 0.0012].sum() <= 3


def test_us_bank_capital_at_one_and_five_years():
    space = run_case(replace(CAPITAL_1Y, months=yearly(2006, 2013)))
    assert measured(space, CAPITAL_1Y, (45_233, 489)).power >= 0.936
    assert measured(space, CAPITAL_5Y, (41_212, 1_908)).power >= 0.62


def test_us_companies_with_no_ratio_named():
    found = measured(run_case(COMPANIES), COMPANIES, (46_299, 459))
    assert found.power >= 0.76 and found.log_loss <= 0.045


def test_us_call_reports():
    assert measured(run_case(CALL_REPORTS), CALL_REPORTS, (20_935, 102)).power >= 0.9883


def test_market_data_lowers_the_log_loss_of_december_2008():
    case = replace(CAPITAL_1Y, months=("2008-12",))
    space = run_case(case, "us_listed_financials")
    fso, cca = (cohorts(space, case, mode) for mode in ("fso", "cca"))
    assert figures(cca.pd, cca.defaulted).log_loss < 0.85 * figures(fso.pd, fso.defaulted).log_loss


def test_distance_to_default_matches_the_known_means_and_tracks_cds_spreads():
    cycle = compute(METHOD, "2002-12:2019-12", **real_feeds("us_listed_financials"))["credit_cycle"]
    distance = cycle.set_index("month").distance_to_default
    assert distance[["2006-12-01", "2008-12-01", "2014-12-01"]].tolist() == pytest.approx([6.6, 0.5, 5.7], abs=0.15)
    spreads = pd.read_csv(real_data("us_listed_financials") / "month_end_cds.csv", parse_dates=["date"])
    median = spreads.groupby(spreads.date.dt.to_period("M").dt.to_timestamp()).cds_bp.median()
    assert distance.corr(median, method="spearman") == pytest.approx(-0.83, abs=0.02)


@pytest.mark.parametrize(("kind", "project"), [(BANK, "us_fdic_panel"), (COMPANY, "us_companies")])
@pytest.mark.long
def test_the_bundled_model_is_what_its_script_fits(kind, project):
    """If this fails after a change of method, run scripts/fit_bundled_model.py."""
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "fit_bundled_model.py"))
    space = run([script["ABOUT"][kind.name]["fitted_as_of"][:7]], script["SETTINGS"][kind.name], real_feeds(project))
    weights = space.db.sql("select horizon_years, ratio, weight from edf_weights where weight is not null").fetchall()
    bundled = {
        (years, t.ratio.name): t.weight for years, horizon in load_bundle(kind).items() for t in horizon.probit.terms
    }
    assert {row[:2]: row[2] for row in weights} == pytest.approx(bundled, abs=1e-4)
