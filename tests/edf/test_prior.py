"""Little or no history: the bundled prior, and how the user's defaults and survivals update it."""

import numpy as np
import pandas as pd
import pytest
from edf import protocol
from edf.economy import KINDS, economy, quiet_country
from scipy.stats import norm

from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.methods.edf.method import METHOD

from support import compute

SOUND = {"total_assets": 1000.0, "equity": 100.0, "net_income": 10.0, "gross_loans": 600.0, "deposits": 800.0}
SOUND |= {"loan_loss_allowance": 8.0, "statement_date": "2023-12-31"}
FAILING = SOUND | {"equity": 25.0, "net_income": -30.0, "loan_loss_allowance": 30.0}
BANKS = {
    "sound": SOUND,
    "failing": FAILING,
    "sound, blanked": SOUND | {"net_income": None, "loan_loss_allowance": None},
    "failing, blanked": FAILING | {"net_income": None, "loan_loss_allowance": None},
    "rich": SOUND | {"equity": 990.0, "net_income": 900.0},
}
QUIET, QUIET_TRUTH = quiet_country(size=600, years=3)
QUIET_SETTINGS = f"[edf]\ndetails = false\nkinds = {list(KINDS)}"


def fso(tables):
    return tables["edf"].query("mode == 'fso'").dropna(subset="edf_1y").set_index("entity_id")


def width(rows):
    return pd.Series(norm.ppf(rows.edf_1y_upper) - norm.ppf(rows.edf_1y_lower), rows.index)


def few_banks(country):
    entities = [{"entity_id": name, "country": country} for name in BANKS]
    return compute(METHOD, "2023-12", entities=entities, statements=[{"entity_id": n} | v for n, v in BANKS.items()])


@pytest.fixture(scope="module")
def at_home():
    return few_banks("US")


def test_without_history_the_model_is_all_prior_and_says_so(at_home):
    rows, models = fso(at_home), at_home["edf_models"]
    assert rows.model_id.str.startswith("bundled").all() and (rows.basis_5y == "model").all()
    assert models.prior_share.tolist() == [1, 1] and models.own_model_share.tolist() == [0, 0]
    assert 0.0002 < rows.edf_1y["sound"] < 0.0025 and rows.edf_1y["failing"] > 0.1
    assert rows.seen_by_prior_1y.all() and rows.seen_by_prior_5y.all()


def test_blanking_figures_does_not_flatter_a_failing_bank_and_widens_the_interval(at_home):
    rows = fso(at_home)
    assert rows.edf_1y["failing, blanked"] > 0.8 * rows.edf_1y["failing"]
    assert rows.edf_1y["sound, blanked"] > rows.edf_1y["sound"]
    assert width(rows)["sound, blanked"] > width(rows)["sound"] < width(rows)["rich"]


def test_in_another_country_the_edf_is_nearer_the_mean_less_certain_and_backtested(at_home):
    home, abroad = fso(at_home), fso(few_banks("PL"))
    assert abroad.edf_1y["sound"] > home.edf_1y["sound"] and abroad.edf_1y["failing"] < home.edf_1y["failing"]
    assert width(abroad)["sound"] > width(home)["sound"]
    assert not abroad.seen_by_prior_1y.any()


def quiet(month, settings="", **feeds):
    return compute(METHOD, month, f"{QUIET_SETTINGS}\n{settings}", **QUIET | feeds)


@pytest.fixture(scope="module")
def no_defaults():
    return fso(quiet("2012-12", defaults=[]))


def test_a_banks_place_among_its_peers_spreads_the_grades_under_other_accounting(no_defaults):
    truth = QUIET_TRUTH[QUIET_TRUTH.statement_date == "2012-12-31"].set_index("entity_id").true_pd
    rows = no_defaults.loc[truth.index]
    assert rows.implied_rating.value_counts(normalize=True).max() < 0.3
    assert accuracy_ratio(rows.edf_1y, truth) > accuracy_ratio(-rows.benchmark_value, truth) + 0.2


def test_a_missing_file_of_defaults_is_not_taken_for_good_years(no_defaults):
    trusted = fso(quiet("2012-12", "[summary]\ntrust_no_defaults = true", defaults=[]))
    assert no_defaults.edf_1y.mean() > 0.001
    assert trusted.edf_1y.mean() < no_defaults.edf_1y.mean() / 2


def test_defaults_move_the_level_in_their_own_month_and_before_the_slope_and_the_weights():
    failed = [{"entity_id": f"Q{n:05d}", "default_date": "2010-06-15"} for n in range(8)]
    tables = quiet("2010-05:2010-06", defaults=failed)
    before, after = fso(tables).groupby("month").edf_1y.mean()
    # Eight defaults in a quarter among 600 are 5.3% a year.
    assert before < 0.004 and 0.025 < after < 0.06
    model = tables["edf_models"].query("horizon_years == 1").iloc[1]
    assert model.level_prior_share < 0.25 < model.slope_prior_share < model.weights_prior_share


@pytest.mark.slow
def test_no_month_has_a_jump_in_every_rating_from_no_default_to_a_model_of_ones_own():
    feeds, _ = economy(seed=2, banks=700, years=14, level=-2.7)
    tables = compute(METHOD, "2001-01:2013-11", "edf.details = false", **feeds)
    share = tables["edf_models"].query("horizon_years == 1").prior_share
    assert share.iloc[0] > 0.6 and share.iloc[-1] < 0.15
    rows = fso(tables).reset_index().sort_values(["entity_id", "month"])
    same_statement = np.log(rows.edf_1y).groupby([rows.entity_id, rows.statement_date]).diff()
    # A notch is a factor of about 1.6. In the first half-year each default is still news.
    assert same_statement.groupby(rows.month).median().loc["2001-07":].abs().max() < np.log(1.6)
    # Each December brings new statements and a year's defaults to refit on, which may be worth up to two notches.
    assert np.log(rows.groupby("month").edf_1y.median()).diff().abs().max() < 2 * np.log(1.6)


@pytest.mark.slow
def test_a_quiet_country_is_ranked_better_than_by_capital_at_about_the_right_level():
    case = protocol.Case("", 1, protocol.yearly(2010, 2018))
    spaces = (protocol.run(case.months, QUIET_SETTINGS, quiet_country(seed)[0]) for seed in (20, 21, 22))
    rows = pd.concat(protocol.cohorts(space, case) for space in spaces)
    found = protocol.figures(rows.pd, rows.defaulted)
    assert found.power > accuracy_ratio(-rows.benchmark_value, rows.defaulted)
    assert found.log_loss < protocol.log_loss(rows.defaulted.mean(), rows.defaulted)
    assert 0.5 < found.level < 2
