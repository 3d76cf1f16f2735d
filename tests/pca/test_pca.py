from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from factor_analyzer.factor_analyzer import calculate_bartlett_sphericity, calculate_kmo

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.methods.pca.method import METHOD

from support import compute, real_data, workspace

CAR, FUNDS = "capital_adequacy_ratio", "tier1_own_funds"
FIVE = [CAR, FUNDS, "net_income", "total_income", "total_assets"]
ALL_FIVE = f"required = {FIVE}\nindicators = {FIVE}\n"
PUBLISHED = 'formula = "published"\n'


def brokers(count=30, dates=("2023-06-30", "2023-12-31"), seed=0):
    """Synthetic brokers whose amounts follow their size and whose capital ratio falls with it."""
    random = np.random.default_rng(seed)
    frame = pd.DataFrame([{"entity_id": f"b{n:02}", "statement_date": day} for n in range(count) for day in dates])
    size = np.repeat(random.lognormal(17, 0.9, count), len(dates))
    for name, multiple in ((FUNDS, 1), ("net_income", 0.1), ("total_income", 0.6), ("total_assets", 3)):
        frame[name] = size * multiple * random.lognormal(0, 0.3, len(frame))
    frame[CAR] = 0.5 * (size / 2e7) ** -0.3 * random.lognormal(0, 0.2, len(frame))
    return frame


def run(statements, settings="", month="2023-12", **feeds):
    return compute(METHOD, month, f"[pca]\n{settings}", statements=statements, **feeds)


def test_the_best_formula_with_sensible_signs_is_shown_beside_the_papers():
    rows = brokers()
    result = run(rows, f"indicators = {FIVE}\nrequired = ['{FUNDS}']\nmin_indicators = 3")
    assert result["pca_formulas"].query("is_against_sense").indicator.tolist() == [CAR]
    subsets = [[FUNDS, *rest] for size in (2, 3) for rest in combinations(FIVE[2:], size)]
    best = max(subsets, key=lambda names: calculate_kmo(rows[names])[1])
    sensible = result["pca_sensible_formulas"].set_index("indicator")
    assert set(sensible.index) == set(best) and (sensible.loading > 0).all() and not sensible.is_chosen.any()
    assert sensible.kmo.iloc[0] == pytest.approx(calculate_kmo(rows[best])[1])


def standard(frame):
    return (frame - frame.mean()) / frame.std()


def reference(name, positive, settings=""):
    frame = pd.read_csv(real_data(f"reference/{name}.csv")).select_dtypes("number").rename(columns=str.lower)
    settings += f"\nindicators = {list(frame)}\nrequired = {list(frame)}\npositive = '{positive}'"
    return run(frame.assign(entity_id=frame.index.astype(str), statement_date="2023-12-31"), settings)


@pytest.mark.parametrize(("positive", "loading"), [("mpg", 0.9320), ("cyl", -0.9320)])
def test_the_known_answers_of_mtcars(positive, loading):
    result = reference("mtcars", positive, 'scoring = "standardised"')
    model = result["pca_models"].iloc[0]
    assert [model.kmo, model.explained_variance] == pytest.approx([0.82655, 0.60076], abs=5e-6)
    assert model.bartlett_statistic == pytest.approx(408.01, abs=5e-3)
    assert result["pca_formulas"].set_index("indicator").loading["mpg"] == pytest.approx(loading, abs=5e-5)
    assert (model.status, model.passes_stress_test, result["pca_ratings"].rating.count()) == ("pass", True, 32)


def test_the_known_answers_of_usarrests():
    model = reference("usarrests", "murder")["pca_models"].iloc[0]
    deviations = np.sqrt([4 * model.explained_variance, 4 * model.second_explained_variance])
    assert deviations == pytest.approx([1.5748783, 0.9948694], abs=5e-8)
    assert (model.status, model.passes_stress_test) == ("warning", False)


def test_every_subset_is_tried_and_the_highest_kmo_is_kept():
    frame = brokers()
    result = run(frame)
    subsets = [[CAR, FUNDS, *extra] for size in (1, 2, 3) for extra in combinations(FIVE[2:], size)]
    expected = {", ".join(names): calculate_kmo(standard(frame[names]))[1] for names in subsets}
    candidates = result["pca_candidates"].set_index("indicators")
    assert candidates.kmo.to_dict() == pytest.approx(expected)
    assert candidates.query("is_chosen").index.tolist() == [max(expected, key=expected.get)]
    names = max(expected, key=expected.get).split(", ")
    eigenvalues, vectors = np.linalg.eigh(frame[names].corr())
    loadings = vectors[:, -1] * np.sqrt(eigenvalues[-1]) * np.sign(vectors[1, -1])
    formula = result["pca_formulas"].set_index("indicator").loc[names]
    assert formula.loading.tolist() == pytest.approx(loadings)
    assert formula.query("is_against_sense").index.tolist() == [CAR]
    assert result["pca_models"].bartlett_statistic[0] == pytest.approx(calculate_bartlett_sphericity(frame[names])[0])
    assert result["pca_ratings"].score.tolist() == pytest.approx((frame[names][1::2] @ loadings / 1e5).tolist())


def test_a_stepwise_search_finds_the_best_subset_past_collinear_and_idle_indicators():
    frame = brokers()
    frame[["liquidity_coverage_ratio", "leverage_ratio", "tier2_own_funds"]] = np.random.default_rng(1).random((60, 3))
    frame["tier2_own_funds"] *= 1e7
    frame["total_capital"] = frame[FUNDS] + frame.tier2_own_funds
    frame["largest_exposure"] = 2 * frame[FUNDS]
    whole, stepwise = run(frame), run(frame, "max_subsets = 10")
    assert (whole["pca_models"].search[0], len(whole["pca_candidates"])) == ("exhaustive", 255)
    assert stepwise["pca_models"].search[0] == "stepwise"
    assert len(stepwise["pca_candidates"]) < 100
    pd.testing.assert_frame_equal(whole["pca_formulas"], stepwise["pca_formulas"])
    assert set(whole["pca_candidates"].query("kmo.isna()").reason) == {"the indicators are collinear"}


def test_loadings_kmo_and_standardised_ratings_do_not_depend_on_units():
    frame = brokers()
    frame.loc[::7, "total_income"] = np.nan
    plain = run(frame, 'scoring = "standardised"')
    scaled = run(
        frame.assign(total_income=frame.total_income * 1e200, net_income=frame.net_income * 1e-15),
        'scoring = "standardised"',
    )
    for table, columns in (("pca_formulas", ["loading", "kmo"]), ("pca_ratings", ["score", "rating"])):
        assert plain[table][columns].notna().all(axis=None)
        pd.testing.assert_frame_equal(plain[table][columns], scaled[table][columns])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda frame: frame[:8], "too few statements"),
        (lambda frame: frame.assign(capital_adequacy_ratio=0.1), "capital_adequacy_ratio is constant"),
        (lambda frame: frame.assign(capital_adequacy_ratio=frame[FUNDS] / 3e8), "collinear"),
        (lambda frame: frame.assign(tier1_own_funds=np.nan), "tier1_own_funds is reported in 0"),
        (lambda frame: frame.assign(net_income=0, total_income=5, total_assets=np.nan), "fewer than 3"),
        (lambda frame: frame.assign(**dict(zip(FIVE, np.random.default_rng(0).random((5, 60)), strict=True))), "KMO"),
    ],
)
def test_a_sample_that_gives_no_formula_gives_reasons(change, reason):
    ratings = run(change(brokers()))["pca_ratings"]
    assert len(ratings)
    assert ratings.reason.str.contains(reason).all()
    assert ratings[["score", "rating", "pd", "dynamics"]].isna().all(axis=None)


def test_a_middling_kmo_gives_ratings_with_a_warning():
    assert run(brokers())["pca_ratings"].warning.isna().all()
    ratings = run(brokers(), "kmo_pass = 0.99")["pca_ratings"]
    assert ratings.rating.notna().all()
    assert ratings.warning.str.contains("below 0.99").all()


def test_a_missing_value_is_filled_by_least_squares_and_marked():
    frame = brokers()
    frame.loc[1, "total_income"] = np.nan
    frame.loc[3, FIVE[2:]] = np.nan
    result = run(frame, ALL_FIVE)
    others = sm.add_constant(frame[FIVE].drop(columns="total_income") / 1e6)
    expected = sm.OLS(frame.total_income, others, missing="drop").fit().predict(others[1:2]).item()
    filled = result["pca_contributions"].query("is_imputed")
    assert filled[["entity_id", "indicator", "value"]].to_numpy().tolist() == [
        ["b00", "total_income", pytest.approx(expected)]
    ]
    ratings = result["pca_ratings"].set_index("entity_id")
    assert ratings.imputed_indicators["b00"] == 1
    assert "lacks 3 of the formula's 5" in ratings.reason["b01"]
    sums = result["pca_contributions"].groupby("entity_id").contribution.sum()
    assert sums.to_dict() == pytest.approx(ratings.score.dropna().to_dict())


def test_filling_most_of_an_indicator_does_not_inflate_its_loading_or_kmo():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(10 + random.normal(size=(4000, 1)) + random.normal(size=(4000, 5)), columns=FIVE)
    frame = frame.assign(entity_id=frame.index.astype(str), statement_date="2023-12-31")
    frame.loc[1000:, FUNDS] = np.nan
    result = run(frame, ALL_FIVE)
    # Five indicators correlated by 1/2 have loadings √0.6, partial correlations 1/5 and so KMO 25/29.
    assert result["pca_formulas"].loading.tolist() == pytest.approx([0.6**0.5] * 5, abs=0.02)
    assert result["pca_models"].kmo[0] == pytest.approx(25 / 29, abs=0.01)
    assert "filled by regression in 75%" in result["pca_models"].warning[0]


def scoring(scores, day="2023-12-31"):
    """Statements with these scores by the published formula."""
    zeros = dict.fromkeys(FIVE, 0.0) | {"statement_date": day}
    return [zeros | {"entity_id": f"{n:03}", FUNDS: score * 1e5 / 0.878} for n, score in enumerate(scores)]


def test_every_boundary_of_table_1():
    bounds = [80000, 60000, 40000, 30000, 20000, 10000, 5000, 3000, 2000, 1000, 600, 400, 300, 235, 185, 135, 110, 85]
    bounds += [60, 50, 40]
    grades = [letters + sign for letters in ("AA", "A", "BBB", "BB", "B", "CCC") for sign in ("+", "", "-")]
    grades = ["AAA", *grades, "CC", "C", "D"]
    percents = [0, 1, 2, 3, 5, 7, 9, 13, 17, 21, 27, 33, 39, 47, 55, 65, 75, 85, 100, 115, 130, 150]
    cases = [(-5, 21)]
    for place, bound in enumerate(bounds):
        cases += [(bound + 1e-4, place), (bound, place + (bound not in (60, 40))), (bound - 1e-4, place + 1)]
    ratings = run(scoring([score for score, _ in cases]), PUBLISHED)["pca_ratings"]
    assert ratings.rating.tolist() == [grades[place] for _, place in cases]
    assert ratings.risk_weight.tolist() == [percents[place] / 100 for _, place in cases]
    assert ratings.pd.tolist() == [min(percents[place] / 100, 1) for _, place in cases]


def test_the_published_formula_rates_a_single_broker_but_cannot_fill_its_gaps():
    broker = dict(zip(FIVE, (0.44, 1e7, -1e6, 5e6, 2e7), strict=True)) | {
        "entity_id": "a",
        "statement_date": "2023-12-31",
    }
    result = run([broker], PUBLISHED)
    assert result["pca_ratings"].score[0] == pytest.approx(87.8 - 7.82 + 46.85 + 180.8 - 0.464 * 0.44 / 1e5, rel=1e-12)
    assert result["pca_formulas"].explained_variance[0] == pytest.approx(0.6587, abs=5e-4)
    assert "lacks 1 of" in run([broker | {"net_income": np.nan}], PUBLISHED)["pca_ratings"].reason[0]


@pytest.mark.parametrize(("kind", "spacing"), [("raw", np.log), ("standardised", np.asarray)])
def test_a_fitted_scale_runs_from_the_legal_minimums_to_the_highest_values(kind, spacing):
    frame = brokers()
    result = run(frame, f"{ALL_FIVE}scoring = '{kind}'\nminimums = {{{FUNDS} = 3_400_000}}")
    loadings = result["pca_formulas"].set_index("indicator").loading[FIVE]
    anchors = pd.DataFrame([[0.08, 3.4e6, 0, 0, 3.4e6], frame[FIVE].max().tolist()], columns=FIVE)
    low, high = (anchors / 1e5 if kind == "raw" else (anchors - frame[FIVE].mean()) / frame[FIVE].std()) @ loadings
    scale = result["pca_scales"].set_index("rating").sort_values("position")
    assert scale.lower_score[["CCC-", "AAA"]].tolist() == pytest.approx([low, high])
    assert np.corrcoef(spacing(scale.lower_score[:-1]), np.log(scale.lower_scale_score[:-1]))[0, 1] == pytest.approx(1)
    for row in result["pca_ratings"].itertuples():
        assert row.rating == scale.index[(scale.lower_score >= row.score).sum()]


@pytest.mark.parametrize(("funds", "reason"), [(0, "must start above 0"), (1e12, "not below the high anchor")])
def test_anchors_that_make_no_scale_give_a_reason(funds, reason):
    result = run(brokers(), f"minimums = {{{FUNDS} = {funds}}}")
    assert result["pca_ratings"].reason.str.contains(reason).all()
    assert result["pca_scales"].empty


def test_a_negative_raw_score_is_the_worst_grade_and_a_crowded_grade_gives_a_warning():
    frame = brokers()
    frame.loc[1, FIVE[1:]] = [-1e6, -1e6, 0, 1e5]
    assert run(frame)["pca_ratings"].loc[0, ["rating", "pd", "risk_weight"]].tolist() == ["D", 1, 1.5]
    assert "of the sample is D" in run(frame, f"minimums = {{{FUNDS} = 1e8}}")["pca_models"].warning[0]


def test_the_scale_can_start_where_entities_failed_and_those_get_no_rating():
    frame, settings = brokers(), f"{ALL_FIVE}low_anchor = 'defaults'"
    defaults = pd.DataFrame(
        {"entity_id": ["b01", "b02", "b03"], "default_date": ["2023-08-01", "2023-12-31", "2024-01-05"]}
    )
    result = run(frame, settings, "2023-12:2024-01", defaults=defaults)
    assert "2 sampled entities have defaulted" in result["pca_models"].reason[0]
    formula = result["pca_formulas"].query("month.dt.year == 2024").set_index("indicator")
    assert formula.low_value.to_dict() == frame.loc[[2, 5, 7], FIVE].median().to_dict()
    assert result["pca_ratings"].query("month.dt.year == 2024").reason.dropna().eq("has defaulted").sum() == 3


def test_each_category_is_fitted_as_if_alone_with_its_own_minimums():
    frame = brokers(40)
    entities = pd.DataFrame({"entity_id": frame.entity_id.unique(), "category": ["small"] * 20 + [None] * 20})
    both = run(frame, f"category_minimums.small.{FUNDS} = 1e6", entities=entities)["pca_ratings"]
    for category, part, settings in (("small", frame[:40], f"minimums.{FUNDS} = 1e6"), ("all", frame[40:], "")):
        assert (
            both[both.category == category].scale_score.tolist()
            == run(part, settings)["pca_ratings"].scale_score.tolist()
        )


def test_dynamics_compare_with_the_previous_reporting_date_until_the_next():
    statements = scoring([100, 100, 100], "2023-06-30") + scoring([120, 70, 101, 100])
    for month in ("2023-12", "2024-03"):
        ratings = run(statements, PUBLISHED, month)["pca_ratings"]
        assert ratings.dynamics.tolist() == ["up", "down", "same", "new"]
        assert ratings.previous_rating.dropna().tolist() == ["CCC"] * 3


def test_the_previous_formula_and_ratings_are_those_published_before():
    before, now = run(brokers(), ALL_FIVE, "2023-06"), run(brokers(), ALL_FIVE, "2024-02")
    assert now["pca_ratings"].previous_rating.tolist() == before["pca_ratings"].rating.tolist()
    assert now["pca_formulas"].previous_loading.tolist() == before["pca_formulas"].loading.tolist()
    assert now["pca_formulas"].loading.tolist() != before["pca_formulas"].loading.tolist()


def test_the_sample_is_the_window_as_then_known_and_a_restatement_is_no_new_date():
    frame = brokers(dates=("2018-12-31", "2019-01-31", "2023-12-31")).assign(published_date=None)
    restated = frame[2:3].assign(published_date="2024-02-10", total_assets=1.0)
    result = run(pd.concat([frame, restated]), ALL_FIVE, "2023-12:2024-02")
    assert result["pca_models"].statements.tolist() == [60, 30, 30]
    assert result["pca_contributions"].query("entity_id == 'b00' and indicator == 'total_assets'").value.eq(
        1
    ).tolist() == [False, False, True]
    assert set(result["pca_ratings"].previous_statement_date) == {pd.Timestamp("2019-01-31")}


def test_the_what_if_lists_only_the_ratings_that_move():
    moved = run(scoring([100, 110, 42]), f"{PUBLISHED}shocks.euro.{FUNDS} = -0.2")["pca_what_if"]
    assert moved[["entity_id", "shocked_rating", "notches"]].to_numpy().tolist() == [
        ["000", "CCC-", -1],
        ["002", "D", -1],
    ]
    assert moved.shocked_score.tolist() == pytest.approx([80, 33.6])


def test_a_month_is_the_same_alone_in_any_row_order_and_without_later_rows():
    random = np.random.default_rng(2)
    frame = brokers(dates=pd.date_range("2021-03-31", "2024-06-30", freq="QE"))
    frame[FIVE] = frame[FIVE].mask(random.random((len(frame), 5)) < 0.1)
    frame["published_date"] = frame.statement_date + pd.to_timedelta(random.integers(0, 120, len(frame)), "D")
    settings = f"window_months = 24\nshocks.fall.{FUNDS} = -0.5"
    whole = run(
        frame.assign(leverage_ratio=frame[CAR].where(frame.published_date > "2023-11-30")), settings, "2023-01:2024-06"
    )
    known = frame[frame.published_date <= "2023-11-30"].sample(frac=1, random_state=0)
    for name, alone in run(known, settings, "2023-11").items():
        assert len(alone) or name == "pca_sensible_formulas"  # It has rows only where a sign is wrong.
        expected = whole[name][whole[name].month == "2023-11-01"].reset_index(drop=True)
        pd.testing.assert_frame_equal(alone, expected, check_exact=True, check_dtype=False)
    ratings = whole["pca_ratings"]
    assert (ratings.rating.isna() == ratings.reason.notna()).all()
    linked = ratings.merge(ratings, left_on=["entity_id", "previous_month"], right_on=["entity_id", "month"])
    assert linked.previous_rating_x.fillna("").tolist() == linked.rating_y.fillna("").tolist()


def test_only_entities_with_the_required_indicators_switch_the_method_on():
    assert METHOD.has_inputs(workspace("2023-12", statements=brokers()))
    assert not METHOD.has_inputs(workspace("2023-12", statements=brokers().drop(columns=FUNDS)))
    assert METHOD.has_inputs(
        workspace("2023-12", f"ratios.{FUNDS} = 'net_income'", statements=brokers().drop(columns=FUNDS))
    )
    assert all(frame.empty for frame in run(brokers().drop(columns=[CAR, FUNDS])).values())
    assert all(frame.empty for frame in run([], f"indicators = {[*FIVE, 'staff']}").values())
    ratings = run(brokers(), "kinds = ['broker']", "2020-01", entities="entity_id,kind\nquiet,broker")["pca_ratings"]
    assert ratings.reason.tolist() == ["no statement known"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("indicators = ['a', 'b', 'c']", "required names 'capital_adequacy_ratio'"),
        ("shocks.x.total_asets = -0.1", "Did you mean 'total_assets'"),
        ("minimums.tier1 = 5", "Did you mean 'tier1_own_funds'"),
        (PUBLISHED + "scoring = 'standardised'", "raw amounts"),
        ("kmo_minimum = 0.9", "must not exceed"),
        ("grades = [{rating = 'A', risk_weight = 0}, {rating = 'B', risk_weight = 1}]", "lower_score"),
    ],
)
def test_bad_settings_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_settings(f"[pca]\n{text}")


@pytest.mark.parametrize(("name", "cause"), [("equty", "Did you mean 'equity'"), ("country", "not numbers")])
def test_an_indicator_must_be_a_numeric_column(name, cause):
    with pytest.raises(InputError, match=cause):
        run(brokers(), f"indicators = {[*FIVE, name]}")


def test_us_banks_are_rated_while_most_own_funds_are_missing():
    folder = real_data("us_bank_capital")
    frame = pd.read_parquet(folder / "inbox/statements/statements.parquet")
    frame = frame[frame.statement_date.astype(str).between("1998", "1999")]
    result = compute(METHOD, "1998-12", (folder / "pd.toml").read_text(), statements=frame)
    frame[FUNDS] = frame.tier1_ratio * frame.risk_weighted_assets
    latest = frame.sort_values("statement_date").drop_duplicates("entity_id", keep="last").set_index("entity_id")
    usable = latest[latest[CAR].notna()]
    ratings = result["pca_ratings"].set_index("entity_id").dropna(subset="rating")
    assert set(ratings.index) == set(usable.index)
    filled = result["pca_contributions"].query(f"is_imputed and indicator == '{FUNDS}'")
    assert set(filled.entity_id) == set(usable.index[usable[FUNDS].isna()])
    assert "tier1_own_funds is filled by regression" in result["pca_models"].warning[0]
    # Raw scoring measures size, as the manual warns.
    assert ratings.score.corr(usable.total_assets, method="spearman") > 0.95
