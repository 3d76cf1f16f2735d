"""Mode fso on a synthetic banking system."""

import json

import numpy as np
import pandas as pd
import pytest
from edf.economy import economy
from scipy.stats import norm

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.methods.edf.method import METHOD
from pd_pipeline.methods.edf.model import Horizon
from pd_pipeline.methods.edf.scores import extrapolate

from support import compute

MONTH = "2015-12"
FEEDS, TRUTH = economy(banks=500, level=-2.8)
STATEMENTS = FEEDS["statements"]


def run(settings="", month=MONTH, top="", **feeds):
    """The user's own model alone."""
    return compute(METHOD, month, f"{top}\n[edf]\nbundled_model = false\n{settings}", **FEEDS | feeds)


def fso(tables):
    return tables["edf"].query("mode == 'fso'").dropna(subset="edf_1y")


@pytest.fixture(scope="module")
def result():
    return run()


@pytest.fixture(scope="module")
def scored(result):
    return fso(result).set_index("entity_id")


def horizon(table, years):
    return table[table.horizon_years == years]


def test_with_few_defaults_the_model_beats_capital_alone_and_is_calibrated(result, scored):
    rows = scored.join(TRUTH[TRUTH.statement_date == "2015-12-31"].set_index("entity_id").true_pd, how="inner")
    assert rows.model_id.str.startswith("fitted-2015-12").all()
    assert result["edf_models"].defaults.max() < 150
    power = accuracy_ratio(rows.edf_1y, rows.true_pd)
    assert power > accuracy_ratio(-rows.benchmark_value, rows.true_pd) + 0.1
    assert power > 0.88 * accuracy_ratio(rows.true_pd, rows.true_pd)
    assert rows.edf_1y.mean() == pytest.approx(TRUTH.true_pd.mean(), rel=0.35)


def test_edfs_lie_strictly_inside_0_and_1_and_rise_with_horizon_and_score(scored):
    assert ((scored.edf_1y > 0) & (scored.edf_1y < scored.edf_5y) & (scored.edf_5y < 1)).all()
    assert (scored.sort_values("score_1y").edf_1y.diff().dropna() > 0).all()


def test_every_edf_lies_inside_its_interval(result):
    rows = result["edf"].dropna(subset="edf_1y")
    for edf in ("edf_1y", "edf_5y"):
        assert ((rows[f"{edf}_lower"] < rows[edf]) & (rows[edf] < rows[f"{edf}_upper"])).all()


@pytest.mark.slow
@pytest.mark.parametrize(("size", "bundled"), [(1000, "true"), (12_000, "false")])
def test_the_interval_holds_the_true_pd_about_nine_times_in_ten(size, bundled):
    held = []
    for seed in range(5):
        random = np.random.default_rng(seed)
        capital, profit = random.normal(size=(2, size))
        rows = pd.DataFrame({"entity_id": [f"b{n:05d}" for n in range(size)], "total_assets": 1.0})
        rows = rows.assign(equity=0.1 * np.exp(0.3 * capital), net_income=0.01 * profit)
        rows["statement_date"] = pd.to_datetime([f"{2015 - n % 4}-12-31" for n in range(size)])
        truth = pd.Series(norm.cdf(-2.5 - 0.4 * capital - 0.3 * profit), rows.entity_id)
        failed = rows[random.random(size) < truth.to_numpy()]
        defaults = failed[["entity_id"]].assign(default_date=failed.statement_date + pd.Timedelta(days=100))
        settings = f"[edf]\nbundled_model = {bundled}\ndetails = false"
        found = fso(compute(METHOD, MONTH, settings, statements=rows, defaults=defaults)).set_index("entity_id")
        held.append(truth[found.index].between(found.edf_1y_lower, found.edf_1y_upper).mean())
    assert 0.8 < np.mean(held) < 0.995


def test_training_counts_only_statements_whose_horizon_has_ended(result):
    rows = STATEMENTS.merge(FEEDS["defaults"], how="left")
    for years, last in ((1, "2014-12-31"), (5, "2010-12-31")):
        known = rows[rows.statement_date <= last]
        defaulted = known.default_date <= pd.to_datetime(known.statement_date) + pd.DateOffset(years=years)
        model = horizon(result["edf_models"], years).iloc[0]
        assert (model.statements, model.defaults) == (len(known), known.entity_id[defaulted].nunique())
        assert model.default_rate == pytest.approx(defaulted.mean())


@pytest.mark.parametrize("years", [1, 5])
def test_contributions_add_up_to_the_score(result, scored, years):
    total = result["edf_ratios"].groupby("entity_id")[f"contribution_{years}y"].sum(min_count=1)
    total += horizon(result["edf_models"], years).intercept.item()
    pd.testing.assert_series_equal(total, scored[f"score_{years}y"], check_names=False, rtol=1e-12)


def by_hand(result, values):
    """The one-year EDF from the published tables alone."""
    score = horizon(result["edf_models"], 1).intercept.item()
    for term in horizon(result["edf_weights"], 1).dropna(subset="weight").itertuples():
        curve = horizon(result["edf_curves"], 1).query("ratio == @term.ratio")
        probit = np.interp(values[term.ratio], curve.value, norm.ppf(curve.interim_pd))
        score = score + term.weight * (probit - term.centre)
    points = horizon(result["edf_calibration"], 1)
    unbent = np.sqrt(points.edf**2 - 0.0001**2) / 0.999
    return np.hypot(0.0001, 0.999 * norm.cdf(np.interp(score, points.score, norm.ppf(unbent))))


def test_the_published_tables_reproduce_each_edf_and_sensitivity(result, scored):
    values = result["edf_ratios"].pivot(index="entity_id", columns="ratio", values="value")
    values = values.dropna()
    assert by_hand(result, values) == pytest.approx(scored.edf_1y[values.index], rel=1e-6)
    step = horizon(result["edf_weights"], 1).set_index("ratio").step["equity_to_assets"]
    change = by_hand(result, values.assign(equity_to_assets=values.equity_to_assets + step)) - by_hand(result, values)
    published = result["edf_ratios"].query("ratio == 'equity_to_assets'").set_index("entity_id").sensitivity_1y
    assert published[values.index].to_numpy() == pytest.approx(change, rel=0.02, abs=2e-6)


def test_the_json_scores_as_the_model_did(result, scored):
    probit = Horizon.from_json(json.loads(horizon(result["edf_models"], 1).model_json.item())).probit
    values = result["edf_ratios"].pivot(index="entity_id", columns="ratio", values="value")
    assert values.non_performing_to_loans.isna().any()
    ratios = probit.completed({name: values[name].to_numpy() for name in values})
    assert (probit.edf(probit.score(ratios)) == scored.edf_1y).all()


def test_a_ratios_percentile_is_its_place_in_training(result):
    training = STATEMENTS[STATEMENTS.statement_date < "2015"].eval("equity / total_assets").sort_values()
    rows = result["edf_ratios"].query("ratio == 'equity_to_assets'")
    assert rows.percentile.to_numpy() == pytest.approx(training.searchsorted(rows.value) / len(training), abs=0.005)


def test_the_term_structure_is_consistent(result, scored):
    cumulative, forward, annualised = (
        result["edf_term_structure"]
        .query("mode == 'fso'")
        .pivot(index="entity_id", columns="year", values=name)
        .to_numpy()
        for name in ("cumulative", "forward", "annualised")
    )
    assert cumulative[:, [0, 4]] == pytest.approx(scored[["edf_1y", "edf_5y"]].to_numpy(), abs=1e-9)
    assert (forward > 0).all()
    assert 1 - np.cumprod(1 - forward, axis=1) == pytest.approx(cumulative, abs=1e-9)
    assert 1 - (1 - annualised) ** np.arange(1, 6) == pytest.approx(cumulative, abs=1e-9)


def test_rating_and_percentile_follow_the_master_scale_and_the_peers(scored):
    scale = Settings().master_scale
    assert (pd.cut(scored.edf_1y, [0, *scale.values()], labels=list(scale)) == scored.implied_rating).all()
    assert scored.percentile.to_numpy() == pytest.approx((scored.edf_1y.rank() - 0.5) / len(scored), abs=1e-6)
    tables = run("peers = 'country'\ndetails = false", top="master_scale = {good = 0.01, bad = 1.0}")
    rows = fso(tables)
    assert (rows.implied_rating == np.where(rows.edf_1y <= 0.01, "good", "bad")).all()
    peers = rows.groupby("country").edf_1y
    assert rows.percentile.to_numpy() == pytest.approx((peers.rank() - 0.5) / peers.transform("size"), abs=1e-6)
    assert tables["edf_ratios"].empty and tables["edf_term_structure"].empty


def test_unexpected_loss_enters_the_five_year_model_only(result):
    weights = result["edf_weights"].query("ratio == 'unexpected_loss_to_capital'")
    assert weights.horizon_years.tolist() == [5]
    assert weights.signal.item() > 10


def test_ratios_are_left_out_with_their_cause():
    noise = np.random.default_rng(5).normal(size=(2, len(STATEMENTS)))
    capital = STATEMENTS.equity / STATEMENTS.total_assets
    # The last one foretells default in the early years only.
    fate = STATEMENTS.merge(FEEDS["defaults"], how="left")
    doomed = (fate.default_date.dt.year == fate.statement_date.str[:4].astype(int) + 1) & (fate.statement_date < "2006")
    extra = {"noise": noise[0], "twin": capital * 100, "backwards": capital, "flat": 1.0, "fad": noise[1] + 2 * doomed}
    settings = """[edf.ratios]
        equity_to_assets = "falls"
        return_on_assets = "falls"
        leverage_ratio = "falls"
        noise = "rises"
        twin = "falls"
        backwards = "rises"
        flat = "any"
        fad = "any"
    """
    weights = horizon(run(settings, statements=STATEMENTS.assign(**extra))["edf_weights"], 1)
    assert weights.set_index("ratio").reason.dropna().to_dict() == {
        "leverage_ratio": "known for fewer than 10 defaults",
        "noise": "shows no link to default in the stated direction",
        "backwards": "shows no link to default in the stated direction",
        "twin": "nearly a copy of equity_to_assets",
        "flat": "does not vary, or is known for no survivor",
        "fad": "does not help on later years",
    }
    assert weights.importance.sum() == pytest.approx(1)


def test_a_ratio_without_a_direction_stays_when_it_helps_later():
    random = np.random.default_rng(3)
    rows = pd.DataFrame({"entity_id": [f"b{n}" for n in range(6000)], "growth": random.normal(size=6000)})
    rows["capital"] = random.normal(size=6000)
    rows["statement_date"] = pd.to_datetime([f"{2005 + n % 10}-12-31" for n in range(6000)])
    failed = rows[random.random(6000) < norm.cdf(-2.9 - 0.7 * rows.capital + 0.3 * rows.growth**2)]
    defaults = failed[["entity_id"]].assign(default_date=failed.statement_date + pd.Timedelta(days=100))
    settings = "[edf]\nbundled_model = false\n[edf.ratios]\ncapital = 'falls'\ngrowth = 'any'"
    weights = compute(METHOD, MONTH, settings, statements=rows, defaults=defaults)["edf_weights"]
    assert (weights.query("ratio == 'growth'").weight > 0).all()


def test_anchoring_sets_the_mean_edf_and_keeps_the_order(scored):
    tables = run("long_run_default_rate = 0.03")
    rows = fso(tables)
    assert (rows.percentile.to_numpy() == scored.percentile.to_numpy()).all()
    for years, rate in ((1, 0.03), (5, 1 - 0.97**5)):
        points = horizon(tables["edf_calibration"], years)
        assert np.average(points.edf, weights=points.statements) == pytest.approx(rate, rel=0.02)


def test_without_five_years_of_history_the_five_year_edf_is_extrapolated_and_marked():
    tables = run("min_defaults = 10\npersistence = 1.0", "2004-12")
    rows = fso(tables)
    assert rows.model_id.str.startswith("fitted").all()
    assert (rows.basis_5y == "extrapolated").all()
    assert rows.edf_5y.to_numpy() == pytest.approx(1 - (1 - rows.edf_1y) ** 5)
    assert horizon(tables["edf_models"], 5).reason.item() == "fewer than 10 defaults to learn from"


def test_models_are_refitted_on_schedule():
    models = horizon(run("refit_months = 3\ndetails = false", "2015-10:2015-12")["edf_models"], 1)
    assert models.fitted_as_of.dt.strftime("%Y-%m").tolist() == ["2015-09", "2015-09", "2015-12"]


def test_an_extrapolated_five_year_edf_keeps_a_safe_bank_far_below_the_mean():
    """Φ⁻¹ of 0.01% and of 1% are −3.719 and −2.326: years 2 to 5 have 0.037, 0.094, 0.178 and 0.283%."""
    assert extrapolate(np.array([0.0001]), 0.01, 0.75) == pytest.approx(0.0060, abs=0.0001)


def test_a_pinned_model_stays_in_force_and_the_newest_is_its_challenger(result, scored):
    free = run("details = false", "2013-12")["edf_models"].model_id
    pinned = run(f"pinned_model = '{free[0]}'")
    assert set(pinned["edf_models"].model_id) == set(fso(pinned).model_id) == {free[0]}
    both = pinned["edf_challenger"].set_index("entity_id")
    assert both.pd.tolist() == fso(pinned).edf_1y.tolist() != scored.edf_1y.tolist()
    assert both.challenger_pd.tolist() == scored.edf_1y.tolist()
    assert both.challenger_grade.tolist() == scored.implied_rating.tolist()
    assert result["edf_challenger"].empty
    with pytest.raises(InputError, match=f"{free[0]}.* now give the model fitted-2013-12-"):
        run(f"pinned_model = '{free[0]}'", defaults=FEEDS["defaults"][5:])


def test_a_pin_leaves_earlier_months_their_own_models():
    tables = run("pinned_model = '2014-12'\ndetails = false", "2014-11:2014-12")
    assert horizon(tables["edf_models"], 1).model_id.str[:14].tolist() == ["fitted-2013-12", "fitted-2014-12"]
    assert set(tables["edf_challenger"].month.dt.month) == {12}


def test_the_unit_of_money_does_not_matter(scored):
    amounts = STATEMENTS.select_dtypes("number")
    rows = fso(run(statements=STATEMENTS.assign(**amounts * 1024)))
    assert rows.edf_1y.to_numpy() == pytest.approx(scored.edf_1y, rel=1e-6)
