"""Suggested scorecards, on synthetic books whose true risk is known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.methods.behaviour import binning as learning
from pd_pipeline.methods.behaviour.method import METHOD
from pd_pipeline.methods.behaviour.suggestion import suggest_scorecard

from support import MemoryHistory, compute, workspace

pytestmark = pytest.mark.slow

SETTINGS = '[behaviour]\nwindow_months = 12\n[ratios]\ngearing = "debt / income"\n'


@cache
def book():
    """Risk rises with gearing, falls with years as a customer, and is higher for lodgers and unknown debt."""
    chance, size = np.random.default_rng(3), 4000
    entities = pd.DataFrame(
        {
            "entity_id": np.arange(size).astype(str),
            "income": chance.uniform(50, 150, size),
            "home life": chance.choice(["Owner", 'a "lodger"', "rare"], size, p=[0.6, 0.397, 0.003]),
            "joined": pd.Timestamp("2023-12-31") - pd.to_timedelta(chance.integers(0, 3650, size), unit="D"),
            "noise": chance.normal(size=size),
        }
    )
    gearing = chance.uniform(0, 3, size)
    debt = np.where(chance.random(size) < 0.1, np.nan, gearing * entities["income"])
    risk = (
        np.where(np.isnan(debt), 3, gearing)
        + (entities["home life"] != "Owner")
        + 0.15 * (entities["joined"].dt.year - 2024)
    )
    keys = entities[["entity_id"]].assign(facility_id="f")
    events = {day: chance.random(size) < expit(risk - 3) for day in ("2024-02-29", "2024-04-30")}
    statuses = [keys.assign(as_of_date=day, days_past_due=0) for day in ("2024-01-31", "2024-03-31")]
    statuses += [keys.assign(as_of_date=day, days_past_due=40 * happened) for day, happened in events.items()]
    statements = entities[["entity_id"]].assign(statement_date="2023-12-31", debt=debt)
    return (
        {"entities": entities, "statements": statements, "delinquency": pd.concat(statuses)},
        risk,
        events["2024-04-30"],
    )


@cache
def suggestion():
    return suggest_scorecard(workspace("2024-02", SETTINGS, **book()[0]))


def test_the_suggestion_finds_the_true_causes_and_their_directions():
    elements = parse_settings(SETTINGS + suggestion()).behaviour.scorecards["default"]
    assert "noise" not in elements
    assert sum(element.weight for element in elements.values()) == pytest.approx(1, abs=1e-3)
    gearing, joined = ([bucket.points for bucket in elements[name].buckets] for name in ("gearing", "joined"))
    assert len(gearing) > 2 and gearing == sorted(gearing, reverse=True)
    assert len(joined) > 1 and joined == sorted(joined) and elements["joined"].since == "months"
    assert elements["home life"].categories.keys() == {"owner", 'a "lodger"'}
    assert elements["home life"].categories["owner"] > elements["home life"].categories['a "lodger"']


def test_pasted_settings_rank_a_later_month_almost_as_well_as_the_true_risk():
    feeds, risk, later_events = book()
    scores = compute(METHOD, "2024-03", SETTINGS + suggestion(), **feeds)["customer_scores"].set_index("entity_id")
    score = scores["score"][feeds["entities"]["entity_id"]]
    assert roc_auc_score(later_events, -score) > roc_auc_score(later_events, risk) - 0.015
    assert scores["score_band"].nunique() == 10


def test_later_months_and_row_order_do_not_change_the_suggestion():
    feeds = book()[0] | {"delinquency": book()[0]["delinquency"].query("as_of_date < '2024-03'")}
    shuffled = {name: rows.sample(frac=1, random_state=0) for name, rows in feeds.items()}
    assert suggest_scorecard(workspace("2024-02", SETTINGS, **shuffled)) == suggestion()


def test_with_nothing_to_learn_from_the_cause_is_named():
    with pytest.raises(InputError, match="0 of them credit events"):
        suggest_scorecard(workspace("2024-01", SETTINGS, **book()[0]))
    with pytest.raises(InputError, match="Add columns to entities or statements"):
        suggest_scorecard(workspace("2024-02", delinquency=book()[0]["delinquency"]))


def test_a_bucket_with_only_events_gets_finite_points():
    values = np.repeat([0.0, 1.0, np.nan], 100)
    events = np.repeat([1.0, 0.0, 0.0], 100)
    binning = learning.bin_numbers(values, events)
    assert binning.bounds == [0]
    (effect,) = learning.fit_effects([binning], events)
    assert np.isfinite(effect).all() and effect[0] < effect[1]


def test_effects_match_scikit_learn_where_no_constraint_binds():
    chance = np.random.default_rng(0)
    flags = chance.integers(0, 2, size=(3000, 2)).astype(float)
    events = (chance.random(3000) < expit(flags @ [1, -0.7] - 1)).astype(float)
    effects = learning.fit_effects([learning.bin_numbers(column, events) for column in flags.T], events)
    expected = LogisticRegression(C=1 / learning.RIDGE, tol=1e-8).fit(flags, events).coef_[0]
    assert [effect[1] - effect[0] for effect in effects] == pytest.approx(np.abs(expected), abs=1e-3)


@cache
def repeating_book():
    """Some customers are late again and again, and default. Only `true` says who; thirty attributes are random."""
    chance, size = np.random.default_rng(1), 1500
    frailty = chance.normal(size=size)
    entities = pd.DataFrame({f"random_{number}": chance.normal(size=size) for number in range(30)})
    entities = entities.assign(entity_id=np.arange(size).astype(str), true=frailty + chance.normal(size=size))
    statuses, days = [], np.zeros(size)
    for day in pd.date_range("2023-01-31", periods=15, freq="ME"):
        days = np.where(chance.random(size) < expit(2 * frailty - 2.5), days + 35, 0)
        statuses.append(entities[["entity_id"]].assign(facility_id="f", as_of_date=day, days_past_due=days))
    feeds = {"entities": entities, "delinquency": pd.concat(statuses)}
    return feeds, MemoryHistory(parse_settings(""), feeds)


@pytest.mark.parametrize("target", ["events", "default"])
def test_random_attributes_are_left_out_and_payment_history_is_found(target):
    feeds, history = repeating_book()
    text = suggest_scorecard(workspace("2024-03", "", history, **feeds), target)
    elements = parse_settings(text).behaviour.scorecards["default"]
    assert "true" in elements and any("late" in name for name in elements)
    assert not [name for name in elements if name.startswith("random")]
    assert {element.learnt_until for element in elements.values()} == {"2024-03"}
    without = suggest_scorecard(workspace("2024-03", "", history, **feeds), target, with_history=False)
    assert list(parse_settings(without).behaviour.scorecards["default"]) == ["true"]
