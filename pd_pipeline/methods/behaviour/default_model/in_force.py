"""Which model is in force in each month.

A model is fitted in every month that brings evidence. It replaces the one in force only if it tells a different story,
so that grades do not move with every small change in the counts. If it differs only about late payers, the others keep
their PDs.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from pydantic import BaseModel
from scipy.special import expit

from pd_pipeline.core.economy import Economy, Outlook
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.steps import fit_step
from pd_pipeline.ledger.settings import LedgerSettings
from pd_pipeline.methods.behaviour.default_model.experience import Experience, Month
from pd_pipeline.methods.behaviour.default_model.factors import factors_of
from pd_pipeline.methods.behaviour.default_model.model import Model, with_attributes
from pd_pipeline.methods.behaviour.settings import BehaviourSettings

# A smaller difference counts too if it lasts: this share of `refit_threshold`, for this many months in a row.
_LASTING_SHARE, _LASTING_MONTHS = 0.5, 6


class State(BaseModel):
    """All that one month hands to the next."""

    experience: Experience = Experience()
    learnt_month: date | None = None
    in_force: Model | None = None
    months_adrift: int = 0


@dataclass(frozen=True)
class MonthModel:
    """The `model` in force beside the month's `newest` fit and `last` month's model, and the `profiles` to score."""

    month: pd.Timestamp
    model: Model
    newest: Model
    last: Model | None
    is_pinned: bool
    drift: float
    state: State
    profiles: pd.DataFrame
    outlook: Outlook

    @property
    def key(self) -> dict[str, object]:
        return {"month": self.month, "model_id": self.model.id}


@fit_step
def behaviour_fits(
    months: pd.DataFrame,
    last_model_state: pd.DataFrame,
    month_profiles: pd.DataFrame,
    cohort_outcomes: pd.DataFrame,
    state_moves: pd.DataFrame,
    economy_rows: pd.DataFrame,
    settings: BehaviourSettings,
    ledger: LedgerSettings,
) -> list[MonthModel]:
    """Each month learns from its outcomes, and then keeps last month's model or replaces it."""
    economy, factors = Economy(economy_rows), factors_of(settings, ledger)
    if unknown := sorted(set(settings.signs) - economy.names):
        hint = suggestion(unknown[0], economy.names)
        raise InputError(f"pd.toml, behaviour.economy: the feed economy has no series {unknown[0]!r}.{hint}")
    state, states = _restored(last_model_state), factors[0].size
    experience, learnt_month, model = state.experience, state.learnt_month, state.in_force
    adrift = state.months_adrift
    newest = experience.model(learnt_month, states) if learnt_month else None
    pinned = pd.Timestamp(settings.pinned_month or pd.Timestamp.max)
    found = []
    for month in months["month"]:
        profiles, outcomes, moves = (
            one[one["month"] == month] for one in (month_profiles, cohort_outcomes, state_moves)
        )
        if profiles.empty and newest is None:
            continue
        last, outlook = model, economy.at(month)
        names = list(dict.fromkeys([*settings.attribute_names, *(last.attributes if last else ())]))
        profiles, outcomes = with_attributes(profiles, names), with_attributes(outcomes, names)
        if newest is None or len(moves):
            new = Month(month, profiles, outcomes, moves, economy, factors, settings.signs)
            experience = experience.after(new, settings.half_life_months)
            learnt_month, newest = month.date(), experience.model(month, states)
        model = last or newest
        if month <= pinned and len(moves):
            is_adrift = _distance(model, newest, profiles, outlook) > settings.refit_threshold * _LASTING_SHARE
            adrift = adrift + int(moves["months_since_tape"].max()) if is_adrift else 0
            if adrift >= _LASTING_MONTHS:
                model = newest
            model = _reviewed(model, newest, profiles, outlook, settings.refit_threshold)
            adrift = 0 if model is newest else adrift
        if month > pinned:
            _check_pin(settings.pinned_model or "", model.id)
        state = State(experience=experience, learnt_month=learnt_month, in_force=model, months_adrift=adrift)

        drift = _distance(model, newest, profiles, outlook)
        found.append(MonthModel(month, model, newest, last, month >= pinned, drift, state, profiles, outlook))
    return found


def _restored(last: pd.DataFrame) -> State:
    """If the month before is closed, the model in force is the one that was signed."""
    state = State.model_validate_json(last["state"].iloc[0]) if len(last) else State()
    if last["model"].notna().any():
        state.in_force = Model.model_validate_json(last["model"].iloc[0])
    return state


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
