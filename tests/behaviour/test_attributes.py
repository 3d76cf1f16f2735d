"""Attributes, collateral, early repayment and the economy, on a synthetic book whose true hazards are known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from behaviour.secured_book import REPAYS, secured_book, true_hazard, true_pd

from pd_pipeline.core.database import read_sql
from pd_pipeline.core.economy import Economy
from pd_pipeline.core.errors import InputError
from pd_pipeline.methods.behaviour.default_model.evidence import Evidence, Trials
from pd_pipeline.methods.behaviour.default_model.terms import Arrears, Driver, number_term

from given import run
from support import workspace

NAMED = "behaviour.attributes = ['Score', 'noise', 'colour']"


@cache
def learnt():
    loans, feeds, ledger = secured_book(5000, 24)
    tables = run("behaviour", "2020-01:2021-12", NAMED, feeds, **ledger)
    last = {name: rows.query("month == month.max()") for name, rows in tables.items()}
    rows = tables["customer_scores"].query("is_at_risk")[["month", "entity_id", "profile_id"]]
    rows = rows.merge(tables["risk_profiles"])
    rows = rows.merge(loans).query("dated_loans > 0")
    return last, rows.assign(hazard=true_hazard(rows.score, rows.to_value, 5))


@pytest.mark.slow
def test_the_model_recovers_the_effects_and_the_rate_of_early_repayment_and_noise_moves_nothing():
    last, history = learnt()
    rows = history.query("month == month.max()")
    effects = last["default_effects"].dropna(subset="value").groupby("factor")
    score, to_value = effects.get_group("score"), effects.get_group("loan_to_value")
    assert 50 * np.polyfit(score.value, score.effect, 1)[0] == pytest.approx(-0.8, abs=0.15)
    assert np.polyfit(np.log(to_value.value), to_value.effect, 1)[0] == pytest.approx(1.5, abs=0.35)
    assert last["default_effects"].query("factor in ('noise', 'colour')").effect.abs().sum() == 0
    assert rows.repayment_rate.mean() == pytest.approx(1 - (1 - REPAYS) ** 12, rel=0.25)
    errors = np.log(rows.pd / true_pd(rows.hazard, 12))
    # The level of the model in force may be off by `refit_threshold`. The loans' places around it may not.
    assert abs(errors.mean()) < 0.3 and errors.std() < 0.15
    # A month's loans share one error in the level, so coverage is counted over all the months.
    assert 0.85 < true_pd(history.hazard, 12).between(history.pd_lower, history.pd_upper).mean() < 0.97


def test_no_model_learns_from_a_month_without_a_tape():
    _, feeds, ledger = secured_book(500, 6, every=3)
    tables = run("behaviour", "2020-01:2020-06", "behaviour.refit_threshold = 0.0", feeds, **ledger)
    assert tables["behaviour_models"].fitted_month.dt.month.tolist() == [1, 1, 1, 4, 4, 4]
    defaults = ledger["customer_status"].query("in_default and month <= '2020-04-01'")
    assert tables["behaviour_models"].defaults.tolist() == [0] * 3 + [len(defaults)] * 3


def test_an_attribute_that_holds_the_outcome_gets_a_warning():
    loans, feeds, ledger = secured_book(1000, 6)
    failed = loans.entity_id.isin(ledger["customer_status"].query("in_default").entity_id)
    feeds["facilities"]["status"] = np.where(failed, "charged off", "fine")
    models = run("behaviour", "2020-01:2020-06", "behaviour.attributes = ['status', 'score']", feeds, **ledger)
    warning = models["behaviour_models"].warning.iloc[-1]
    assert "status alone has an accuracy ratio of" in warning and "score" not in warning


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("attributes = ['scor']", "is named 'scor'. Did you mean 'score'"),
        ("attributes = ['start_date']", "'start_date' is a date"),
        ("economy.unemploymnt = 'rises'", "no series 'unemploymnt'. Did you mean 'unemployment'"),
    ],
)
def test_a_bad_attribute_or_series_is_named(setting, message):
    _, feeds, ledger = secured_book(10, 1)
    with pytest.raises(InputError, match=message):
        run("behaviour", "2020-01", f"[behaviour]\n{setting}", feeds, **ledger)


def test_the_interval_of_a_series_effect_knows_that_a_million_loans_are_only_forty_quarters():
    """Each quarter has luck of its own, which the series does not explain."""
    terms = [
        Arrears(name="state", column="state", expected=[-3.0], spread=1),
        Driver(name="jobless", column="jobless", start=5, spread=1, sign=1, is_signed=True),
    ]
    covered = []
    for seed in range(20):
        chance, evidence = np.random.default_rng(seed), Evidence().with_terms(terms)
        for jobless in 5 + 1.5 * np.sin(np.arange(40) / 3):
            pd_ = 1 / (1 + np.exp(3 - 0.3 * (jobless - 5) - chance.normal(0, 0.12)))
            rows, defaults = pd.DataFrame({"state": [0], "jobless": jobless}), 1e6 * (1 - (1 - pd_) ** 0.25)
            evidence = evidence.with_month(
                Trials(rows, np.array([1e6]), np.array([defaults]), np.array([0.25])), 3, 0.94
            )
        fit = evidence.fit()
        covered.append(abs(fit.values["jobless: slope"] - 0.3) < 1.645 * fit.covariance[1][1] ** 0.5)
        assert 0.01 < fit.covariance[1][1] ** 0.5 < 0.1
    assert np.mean(covered) >= 0.8


def test_evidence_outlives_a_move_of_the_knots():
    """The book moves from incomes of 10 to 20 to incomes of 10 to 60, and the log odds fall by 0.04 for each unit."""
    evidence, term = Evidence(), None
    for top in (20, 20, 60):
        rows = pd.DataFrame({"state": 0, "income": np.linspace(10, top, 50), "customers": 1e4})
        term = number_term("income", "income", rows, term)
        evidence = evidence.with_terms([Arrears(name="state", column="state", expected=[-3.0], spread=1), term])
        events = 1e4 / (1 + np.exp(2 + 0.04 * rows.income.to_numpy()))
        evidence = evidence.with_month(Trials(rows, np.full(50, 1e4), events, np.ones(50)), 1, 1)
    assert evidence.fit().log_odds(rows) == pytest.approx(-2 - 0.04 * rows.income.to_numpy(), abs=0.1)


def outlook(month):
    economy = """
        series,date,value,published_date,scenario,forecast_date,weight
        jobless,2023-06-30,4,,,,
        jobless,2023-12-31,8,,,,
        jobless,2024-01-31,99,2024-03-05,,,
        houses,2023-12-31,100,,,,
        jobless,2025-01-31,10,,slump,2024-01-15,0.3
        houses,2025-01-31,74,,slump,2024-01-15,0.3
        jobless,2025-01-31,8,,base,2024-01-15,0.7
        houses,2025-01-31,100,,base,2024-01-15,0.7
    """
    collateral = "entity_id,facility_id,as_of_date,value,index\nA,f,2020-01-01,1,Houses"
    space = workspace(month, economy=economy, collateral=collateral)
    return Economy(space.db.execute(read_sql("staging/economy_rows")).df()).at(pd.Timestamp(month))


def test_without_a_forecast_an_index_stays_level_and_a_series_returns_to_its_mean_in_two_years():
    before = outlook("2023-12")
    assert before.weights == {"": 1} and (before.growth("houses") == 1).all()
    assert before.series["jobless"].levels[0, [11, 23, 99]] == pytest.approx([7, 6, 6])


def test_a_forecast_counts_from_its_date_and_a_figure_from_its_publication():
    after = outlook("2024-01")
    assert after.weights == {"base": 0.7, "slump": 0.3} and after.series["jobless"].latest == 8
    assert after.growth("houses")[1, [5, 11, 200]] == pytest.approx([0.86, 0.74, 0.74])
    assert after.series["jobless"].levels[1, [11, 23, 35]] == pytest.approx([10, 8, 6])
