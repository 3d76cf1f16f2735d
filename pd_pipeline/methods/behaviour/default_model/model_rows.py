"""The tables about the model in force, and the PDs that it gives."""

from collections.abc import Iterator
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from pd_pipeline.core.curves import PERIOD_ENDS
from pd_pipeline.core.steps import step
from pd_pipeline.ledger.settings import LedgerSettings
from pd_pipeline.methods.behaviour.default_model.effects import effect_rows
from pd_pipeline.methods.behaviour.default_model.experience import Experience
from pd_pipeline.methods.behaviour.default_model.factors import factors_of
from pd_pipeline.methods.behaviour.default_model.in_force import MonthModel
from pd_pipeline.methods.behaviour.default_model.model import Odds
from pd_pipeline.methods.behaviour.default_model.terms import MOST_CATEGORIES, Category, Driver
from pd_pipeline.methods.behaviour.default_tables import (
    BEHAVIOUR_MODELS,
    DEFAULT_CURVES,
    DEFAULT_EFFECTS,
    MODEL_STATES,
    PROFILE_PDS,
    STORED_MODELS,
)
from pd_pipeline.methods.behaviour.settings import BehaviourSettings

Rows = Iterator[dict[str, Any]]

_Z = NormalDist().inv_cdf(0.95)
# No honest attribute alone has a higher accuracy ratio than this, over this many defaults.
_TOO_GOOD, _ENOUGH_DEFAULTS = 0.8, 10


@step(BEHAVIOUR_MODELS)
def behaviour_models(behaviour_fits: list[MonthModel], settings: BehaviourSettings) -> Rows:
    """One row per month."""
    for one in behaviour_fits:
        yield one.key | {
            "base_month": pd.Timestamp(one.model.base_month),
            "fitted_month": pd.Timestamp(one.model.fitted_month),
            "customer_months": one.model.customer_months,
            "defaults": one.model.defaults,
            "is_pinned": one.is_pinned,
            "drift": one.drift,
            "newest_model_id": one.newest.id,
            "scorecard_learnt_until": settings.learnt_until,
            "warning": " ".join(_warnings(one.state.experience)) or None,
        }


@step(STORED_MODELS)
def stored_models(behaviour_fits: list[MonthModel]) -> Rows:
    """One row per month, with the model in force as JSON."""
    return (one.key | {"model": one.model.model_dump_json()} for one in behaviour_fits)


@step(MODEL_STATES)
def model_states(behaviour_fits: list[MonthModel]) -> Rows:
    """One row per month, with all that it hands to the next."""
    return (one.key | {"state": one.state.model_dump_json()} for one in behaviour_fits)


@step(DEFAULT_EFFECTS)
def default_effects(behaviour_fits: list[MonthModel], settings: BehaviourSettings, ledger: LedgerSettings) -> Rows:
    """One row per month, factor and level."""
    factors = factors_of(settings, ledger)
    return (one.key | row for one in behaviour_fits for row in effect_rows(one.model, factors))


@step(DEFAULT_CURVES)
def default_curves(behaviour_fits: list[MonthModel]) -> Iterator[tuple[object, ...]]:
    """One row per month, state of arrears and horizon."""
    for one in behaviour_fits:
        for arrears, curve in enumerate(one.model.cumulative_pds):
            yield from ((one.month, arrears, *point) for point in zip(PERIOD_ENDS.tolist(), curve, strict=True))


@step(PROFILE_PDS)
def profile_pds(behaviour_fits: list[MonthModel]) -> Iterator[pd.DataFrame]:
    """One row per month and risk profile."""
    return map(_scores, behaviour_fits)


def _scores(month: MonthModel) -> pd.DataFrame:
    """The interval is that of the newest fit, unless the model is pinned, and is widened to hold the PD."""
    profiles, outlook, model, newest, last = month.profiles, month.outlook, month.model, month.newest, month.last
    odds, best = model.odds(profiles), model if month.is_pinned else newest
    pds, best_odds = model.pds(profiles, outlook, odds), best.odds(profiles)
    drivers = [term for term in best.default.terms if isinstance(term, Driver) and term.name in outlook.series]
    ahead = {term.column: outlook.series[term.name].drivers[:, :12].mean() for term in drivers}
    margin = _Z * best.default.errors(profiles.assign(**ahead))
    lower, upper = (
        best.pds(profiles, outlook, Odds(best_odds.default + by, odds.repayment)) for by in (-margin, margin)
    )
    return profiles[["month", "profile_id"]].assign(
        pd=pds,
        pd_lower=np.minimum(lower, pds),
        pd_upper=np.maximum(upper, pds),
        base_pd=expit(odds.default),
        repayment_rate=expit(odds.repayment),
        long_run_pd=expit(model.long_run_odds(odds, outlook)),
        previous_model_pd=last.pds(profiles, outlook) if last and last is not model else np.nan,
        challenger_pd=newest.pds(profiles, outlook) if month.is_pinned else np.nan,
    )


def _warnings(experience: Experience) -> Iterator[str]:
    for name, (defaults, total) in experience.ranking.items():
        if defaults >= _ENOUGH_DEFAULTS and total / defaults > _TOO_GOOD:
            yield (
                f"The attribute {name} alone has an accuracy ratio of {total / defaults:.2f}, which is too good to be "
                "true. If its list has no valid_from, it may hold today's value, and so the outcome."
            )
    for term in experience.default.terms:
        if isinstance(term, Category) and len(term.categories) == MOST_CATEGORIES:
            yield (
                f"The attribute {term.name} is text with many values, and only {MOST_CATEGORIES} of them count. If it "
                "is a number, list the cells that are not under `missing`."
            )
