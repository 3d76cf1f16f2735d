"""The behavioural PD, on synthetic books whose true risk is known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.methods.behaviour.default_model.chain import cumulative_pds, monthly_matrix
from pd_pipeline.methods.behaviour.default_model.evidence import Evidence, Trials
from pd_pipeline.methods.behaviour.default_model.terms import Arrears, Steps
from pd_pipeline.methods.behaviour.method import METHOD

from support import MemoryHistory, compute, real_data

# A month's moves between current, 1-30, 31-60, 61-90 days and default.
MOVES = np.array(
    [
        [0.96, 0.04, 0, 0, 0],
        [0.6, 0.15, 0.25, 0, 0],
        [0.3, 0.1, 0.1, 0.5, 0],
        [0.1, 0.1, 0.1, 0.1, 0.6],
        [0, 0, 0, 0, 1],
    ]
)
TRUE_PDS = np.linalg.matrix_power(MOVES, 12)[:4, 4]
SPAN = "2023-01:2024-06"


@cache
def book():
    chance, size = np.random.default_rng(0), 6000
    states, months = chance.choice(4, size, p=[0.93, 0.05, 0.013, 0.007]), []
    for day in pd.date_range("2023-01-31", "2024-06-30", freq="ME"):
        keys = {"entity_id": np.arange(size).astype(str), "facility_id": "f", "as_of_date": day}
        months.append(pd.DataFrame(keys | {"days_past_due": np.maximum(30 * states - 15, 0)}))
        states = (chance.random(size)[:, None] > MOVES[states].cumsum(axis=1)[:, :4]).sum(axis=1)
    feeds = {"delinquency": pd.concat(months)}
    return feeds, MemoryHistory(parse_settings(""), feeds)


@cache
def tables(settings=""):
    feeds, ledger = book()
    return compute(METHOD, SPAN, f"[behaviour]\n{settings}", ledger, **feeds)


@pytest.mark.parametrize(("month", "tolerance"), [("2023-04-01", 0.5), ("2024-06-01", 0.25)])
def test_the_pd_is_that_of_the_true_chain_in_a_young_book_and_an_older_one(month, tolerance):
    scores = tables()["customer_scores"]
    at_risk = scores[(scores["month"] == month) & scores["is_at_risk"]].groupby("arrears_state")
    assert at_risk["default_pd"].mean().tolist() == pytest.approx(TRUE_PDS, rel=tolerance)
    assert (at_risk["default_pd_lower"].mean() < TRUE_PDS).all() and (
        at_risk["default_pd_upper"].mean() > TRUE_PDS
    ).all()


def test_the_term_structure_is_that_of_the_true_chain():
    curves = tables()["default_curves"].query("month == month.max() and months_ahead == 60")
    assert curves["cumulative_pd"].tolist() == pytest.approx(np.linalg.matrix_power(MOVES, 60)[:4, 4], rel=0.2)


def test_the_published_effects_add_up_to_each_customers_pd():
    scores = tables()["customer_scores"].query("month == month.max() and is_at_risk")
    odds = np.zeros(len(scores))
    for row in (
        tables()["default_effects"].query("month == month.max()").fillna({"above": -1e9, "up_to": 1e9}).itertuples()
    ):
        odds += (
            row.effect * scores[row.factor].astype(float).between(row.above, row.up_to, inclusive="right").to_numpy()
        )
    assert scores["default_pd"].tolist() == pytest.approx(expit(odds).tolist())


def test_customers_without_news_keep_their_grade():
    scores = tables()["customer_scores"].query("worst_days_late_12m == 0 and month >= '2023-07-01'")
    grades = pd.Series(np.searchsorted(list(parse_settings("").master_scale.values()), scores["default_pd"]))
    changes = grades.groupby(scores["entity_id"].to_numpy()).diff().dropna()
    assert len(changes) > 30_000 and (changes != 0).mean() < 0.01


@pytest.mark.slow
def test_a_pinned_model_stays_in_force_with_the_newest_fit_beside_it():
    free = tables("refit_threshold = 0.0")
    approved = free["behaviour_models"]["model_id"][5]
    for pin in (approved, "2023-06"):
        pinned = tables(f"refit_threshold = 0.0\npinned_model = '{pin}'")
        assert pinned["behaviour_models"]["model_id"].tolist() == [
            *free["behaviour_models"]["model_id"][:5],
            *[approved] * 13,
        ]
    newest = free["customer_scores"].query("is_at_risk and month >= '2023-06-01'")["default_pd"]
    assert pinned["behaviour_challenger"]["challenger_pd"].tolist() == pytest.approx(newest.tolist())
    assert free["behaviour_challenger"].empty
    with pytest.raises(InputError, match=f"now give the model {approved}, not fitted-2023-06-00000000"):
        tables("refit_threshold = 0.0\npinned_model = 'fitted-2023-06-00000000'")


def test_one_month_with_much_data_gives_a_plain_logistic_regression():
    terms = [
        Arrears(name="days", column="days", expected=[-3, -2, -1], spread=1),
        Steps(name="use", column="use", steps=1, spread=2, smallest_step=0, is_arrears=False),
    ]
    cells = pd.DataFrame({"days": [0, 1, 2] * 2, "use": [0] * 3 + [1] * 3})
    customers, defaults = np.array([[9e6, 1e6, 2e5, 4e6, 8e5, 3e5], [5e4, 6e4, 5e4, 7e4, 9e4, 1.4e5]])
    fit = Evidence().with_terms(terms).with_month(Trials(cells, customers, defaults, np.ones(6)), 1, 1).fit()
    design = np.column_stack([np.eye(3)[cells["days"]], cells["use"]])
    expected = (
        design @ sm.GLM(np.column_stack([defaults, customers - defaults]), design, sm.families.Binomial()).fit().params
    )
    assert np.diff(fit.log_odds(cells)) == pytest.approx(np.diff(expected), abs=1e-3)
    # However many loans there are, it is one month, whose luck they share.
    assert fit.errors(cells) == pytest.approx(0.1, rel=0.05)


def test_a_move_seen_over_a_quarter_is_one_observation_of_three_months():
    seen = 1e6 * np.linalg.matrix_power(MOVES, 3)[:4]
    assert cumulative_pds(monthly_matrix(4, {3: seen}), 12)[-1] == pytest.approx(TRUE_PDS, rel=0.03)


@pytest.mark.parametrize("customers", [100, 5000])
def test_a_young_book_stays_near_its_prior_until_a_default_could_have_been_seen(customers):
    days = pd.date_range("2023-01-31", periods=4, freq="ME")
    tape = pd.DataFrame({"entity_id": range(customers)}).astype(str).merge(pd.DataFrame({"as_of_date": days}), "cross")
    scores = compute(METHOD, "2023-01:2023-04", delinquency=tape.assign(facility_id="f", days_past_due=0))
    assert scores["customer_scores"]["default_pd"].tolist() == pytest.approx([0.024] * 4 * customers, abs=0.002)


@pytest.mark.slow
def test_taiwan_cards_have_a_pd_that_rises_with_days_late_and_follows_their_transitions():
    delinquency = pd.read_csv(real_data("taiwan_cards/inbox/delinquency/delinquency.csv.gz"), dtype={"entity_id": str})
    result = compute(METHOD, "2005-04:2005-09", delinquency=delinquency)
    at_risk = result["customer_scores"].query("is_at_risk")
    by_days = at_risk.groupby(["month", "days_past_due"])["default_pd"].mean()
    assert (by_days.groupby("month").diff().dropna() > 0).all()
    curves = result["transition_curves"].query("month == month.max() and level == 'customer' and months_ahead == 12")
    implied = curves.query("to_rank == 3").set_index("from_rank")["cumulative_probability"]
    # Rank 6 pools 0 and 30 days, and nearly all of it is 0. So it says nothing of those who are 30 days late.
    ratios = by_days[pd.Timestamp("2005-09-01")][[0, 60, 90]].to_numpy() / implied[[6, 5, 4]].to_numpy()
    assert ((ratios > 0.5) & (ratios < 2)).all()
