"""Which model is in force in each month, and what it gives.

A model is fitted in every month that brings evidence. It replaces the one in force only if it tells a different story,
so that grades do not move with every small change in the counts. If it differs only about late payers, the others keep
their PDs.
"""

from collections.abc import Iterator
from datetime import date
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel
from scipy.special import expit

from pd_pipeline.core.curves import PERIOD_ENDS
from pd_pipeline.core.economy import Economy, Outlook
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.steps import step
from pd_pipeline.ledger.settings import LedgerSettings
from pd_pipeline.methods.behaviour.default_model.effects import effect_rows
from pd_pipeline.methods.behaviour.default_model.experience import Experience, Month
from pd_pipeline.methods.behaviour.default_model.factors import factors_of
from pd_pipeline.methods.behaviour.default_model.model import Model, Odds, with_attributes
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

_Z = NormalDist().inv_cdf(0.95)
_GIVES = (BEHAVIOUR_MODELS, DEFAULT_EFFECTS, DEFAULT_CURVES, STORED_MODELS, MODEL_STATES, PROFILE_PDS)
# A smaller difference counts too if it lasts: this share of `refit_threshold`, for this many months in a row.
_LASTING_SHARE, _LASTING_MONTHS = 0.5, 6
# No honest attribute alone has a higher accuracy ratio than this, over this many defaults.
_TOO_GOOD, _ENOUGH_DEFAULTS = 0.8, 10


class State(BaseModel):
    """All that one month hands to the next."""

    experience: Experience = Experience()
    learnt_month: date | None = None
    in_force: Model | None = None
    months_adrift: int = 0


@step(gives={table.name: table for table in _GIVES})
def behaviour_models(
    months: pd.DataFrame,
    last_model_state: pd.DataFrame,
    month_profiles: pd.DataFrame,
    cohort_outcomes: pd.DataFrame,
    state_moves: pd.DataFrame,
    economy_rows: pd.DataFrame,
    settings: BehaviourSettings,
    ledger: LedgerSettings,
) -> dict[str, Any]:
    """Per month, the model in force: its row, effects and curves, and the PDs of each risk profile."""
    economy, factors = Economy(economy_rows), factors_of(settings, ledger)
    if unknown := sorted(set(settings.signs) - economy.names):
        hint = suggestion(unknown[0], economy.names)
        raise InputError(f"pd.toml, behaviour.economy: the feed economy has no series {unknown[0]!r}.{hint}")
    state, states = _restored(last_model_state), factors[0].size
    experience, learnt_month, model = state.experience, state.learnt_month, state.in_force
    adrift = state.months_adrift
    newest = experience.model(learnt_month, states) if learnt_month else None
    pinned = pd.Timestamp(settings.pinned_month or pd.Timestamp.max)
    rows: dict[str, list[Any]] = {table.name: [] for table in _GIVES}
    for month in months["month"]:
        profiles, outcomes, moves = (
            one[one["month"] == month] for one in (month_profiles, cohort_outcomes, state_moves)
        )
        if profiles.empty and newest is None:
            continue
        last = model
        names = list(dict.fromkeys([*settings.attribute_names, *(last.attributes if last else ())]))
        profiles, outcomes = with_attributes(profiles, names), with_attributes(outcomes, names)
        if newest is None or len(moves):
            new = Month(month, profiles, outcomes, moves, economy, factors, settings.signs)
            experience = experience.after(new, settings.half_life_months)
            learnt_month, newest = month.date(), experience.model(month, states)
        model = last or newest
        if month <= pinned and len(moves):
            is_adrift = (
                _distance(model, newest, profiles, economy.at(month)) > settings.refit_threshold * _LASTING_SHARE
            )
            adrift = adrift + int(moves["months_since_tape"].max()) if is_adrift else 0
            if adrift >= _LASTING_MONTHS:
                model = newest
            model = _reviewed(model, newest, profiles, economy.at(month), settings.refit_threshold)
            adrift = 0 if model is newest else adrift
        if month > pinned:
            _check_pin(settings.pinned_model or "", model.id)
        state = State(experience=experience, learnt_month=learnt_month, in_force=model, months_adrift=adrift)

        key = {"month": month, "model_id": model.id}
        rows[BEHAVIOUR_MODELS.name].append(
            key
            | {name: pd.Timestamp(getattr(model, name)) for name in ("base_month", "fitted_month")}
            | {"customer_months": model.customer_months, "defaults": model.defaults, "is_pinned": month >= pinned}
            | {"drift": _distance(model, newest, profiles, economy.at(month)), "newest_model_id": newest.id}
            | {"scorecard_learnt_until": settings.learnt_until, "warning": " ".join(_warnings(experience)) or None}
        )
        rows[STORED_MODELS.name].append(key | {"model": model.model_dump_json()})
        rows[MODEL_STATES.name].append(key | {"state": state.model_dump_json()})
        rows[DEFAULT_EFFECTS.name] += [key | row for row in effect_rows(model, factors)]
        rows[DEFAULT_CURVES.name] += [
            (month, arrears, ahead, cumulative_pd)
            for arrears, curve in enumerate(model.cumulative_pds)
            for ahead, cumulative_pd in zip(PERIOD_ENDS.tolist(), curve, strict=True)
        ]
        rows[PROFILE_PDS.name].append(_scores(profiles, economy.at(month), model, newest, last, month >= pinned))
    return rows | {PROFILE_PDS.name: pd.concat(rows[PROFILE_PDS.name]) if rows[PROFILE_PDS.name] else []}


def _restored(last: pd.DataFrame) -> State:
    """If the month before is closed, the model in force is the one that was signed."""
    state = State.model_validate_json(last["state"].iloc[0]) if len(last) else State()
    if last["model"].notna().any():
        state.in_force = Model.model_validate_json(last["model"].iloc[0])
    return state


def _scores(
    profiles: pd.DataFrame, outlook: Outlook, model: Model, newest: Model, last: Model | None, is_pinned: bool
) -> pd.DataFrame:
    """The interval is that of the newest fit, unless the model is pinned, and is widened to hold the PD."""
    odds, best = model.odds(profiles), model if is_pinned else newest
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
        challenger_pd=newest.pds(profiles, outlook) if is_pinned else np.nan,
    )


def _reviewed(model: Model, newest: Model, profiles: pd.DataFrame, outlook: Outlook, threshold: float) -> Model:
    """The month's own fit takes over for everyone, for late payers only, or not at all."""
    has_been_late = profiles[["level_days_past_due", "level_worst_days_late_12m"]].max(axis=1) > 0
    if _distance(model, newest, profiles[~has_been_late], outlook) > threshold:
        return newest
    for_late_payers = model.with_arrears_of(newest)
    return for_late_payers if _distance(model, for_late_payers, profiles[has_been_late], outlook) > threshold else model


def _distance(model: Model, newer: Model, profiles: pd.DataFrame, outlook: Outlook) -> float:
    """The mean distance between two models' log odds, weighted by the defaults that the newer one expects.

    Early repayment counts if it moves further: 10% more of the loans repaid in a year is about 0.3.
    """
    if model is newer or not profiles["customers"].any():
        return 0
    old, new = (one.in_the_year_ahead(profiles, outlook) for one in (model, newer))
    customers = profiles["customers"].to_numpy(float)
    of_default = np.average(np.abs(new.default - old.default), weights=customers * expit(new.default))
    of_repayment = 3 * np.average(np.abs(expit(new.repayment) - expit(old.repayment)), weights=customers)
    return float(max(of_default, of_repayment))


def _check_pin(pinned: str, model_id: str) -> None:
    if pinned.startswith("fitted-") and pinned != model_id:
        raise InputError(
            f"pd.toml, behaviour.pinned_model: the data and settings of that time now give the model {model_id}, "
            f"not {pinned}. Restore them, or approve and pin the new model. A closed month keeps its model."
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
