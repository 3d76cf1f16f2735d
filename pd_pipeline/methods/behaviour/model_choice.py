"""Which behavioural model is in force in each month, and what it gives.

A model is fitted every month. It replaces the one in force only if it tells a different story, so that grades do not
move with every small change in the counts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.steps import Query, step
from pd_pipeline.ledger.settings import LedgerSettings
from pd_pipeline.methods.behaviour.chain import Chain
from pd_pipeline.methods.behaviour.default_model import DefaultModel, fit
from pd_pipeline.methods.behaviour.default_tables import BEHAVIOUR_MODELS, DEFAULT_CURVES, DEFAULT_EFFECTS, PROFILE_PDS
from pd_pipeline.methods.behaviour.factors import Factor, factors_of
from pd_pipeline.methods.behaviour.settings import BehaviourSettings

_Z = NormalDist().inv_cdf(0.95)
_HORIZONS = [*range(1, 12), *range(12, 361, 12)]


@step(reads=("scored_customers",), view=True)
def risk_profiles(settings: BehaviourSettings, ledger: LedgerSettings) -> Query:
    """One row per row of `scored_customers`, with its level of each factor. One that has never borrowed is current."""
    levels = []
    for position, factor in enumerate(factors_of(settings, ledger)):
        passed = [
            f"({factor.column} {'<=' if factor.higher_is_safer else '>'} {bound!r})::integer" for bound in factor.bounds
        ]
        levels.append(f"coalesce({' + '.join(passed) or 0}, {-1 if position else 0}) as {factor.level}")
    return Query(f"select *, {', '.join(levels)} from scored_customers")


@dataclass(frozen=True)
class Experience:
    """All the counts so far. Old ones weigh less: half as much for every `half_life` months."""

    profiles: pd.DataFrame
    defaults: pd.DataFrame
    moves: pd.DataFrame
    factors: Sequence[Factor]
    half_life: int

    def model_at(self, month: pd.Timestamp) -> DefaultModel:
        """The model that follows from what was known at the month's end."""
        moves = self.moves[self.moves["month"] <= month]
        states = self.factors[0].size
        counts = np.zeros((states + 2, states + 2))
        np.add.at(counts, (moves["from_state"], moves["to_state"]), moves["n"] * self._weights(moves["month"], month))

        defaults = self.defaults[self.defaults["month"] <= month]
        members = self.profiles[(self.profiles["month"] < month) & (self.profiles["customers"] > 0)]
        rows = pd.concat([members.assign(defaults=0), defaults.assign(month=defaults["cohort_month"], customers=0)])
        rows["months_seen"] = _months_between(rows["month"], month).clip(upper=12)
        counted = rows[["customers", "defaults"]].mul(
            self._weights(rows["month"], month, rows["months_seen"] / 2), axis=0
        )
        keys = [rows[name] for name in (*(factor.level for factor in self.factors), "months_seen")]
        return fit(counted.groupby(keys).sum().reset_index(), counts[:, -1].sum(), Chain.of(counts[:-1]), self.factors)

    def _weights(self, months: "pd.Series[Any]", now: pd.Timestamp, later_by: Any = 0) -> "pd.Series[float]":
        return 0.5 ** ((_months_between(months, now) - later_by) / self.half_life)


@step(gives={table.name: table for table in (BEHAVIOUR_MODELS, DEFAULT_EFFECTS, DEFAULT_CURVES, PROFILE_PDS)})
def default_models(
    cohort_profiles: pd.DataFrame,
    earlier_cohort_profiles: pd.DataFrame,
    cohort_defaults: pd.DataFrame,
    earlier_cohort_defaults: pd.DataFrame,
    state_moves: pd.DataFrame,
    earlier_state_moves: pd.DataFrame,
    earlier_behaviour_models: pd.DataFrame,
    settings: BehaviourSettings,
    ledger: LedgerSettings,
) -> dict[str, Any]:
    """Per month, the model in force: its row, effects and curves, and the PDs of each risk profile."""
    experience = Experience(
        pd.concat([earlier_cohort_profiles, cohort_profiles], ignore_index=True),
        pd.concat([earlier_cohort_defaults, cohort_defaults], ignore_index=True),
        pd.concat([earlier_state_moves, state_moves], ignore_index=True),
        factors_of(settings, ledger),
        settings.half_life_months,
    )
    model_at = cache(experience.model_at)
    pinned = settings.pinned_month and pd.Timestamp(settings.pinned_month)
    fitted = earlier_behaviour_models["fitted_month"].iloc[-1] if len(earlier_behaviour_models) else None
    models, effects, curves, pds = [], [], [], []
    for month in cohort_profiles["month"].drop_duplicates():
        profiles, newest = cohort_profiles[cohort_profiles["month"] == month], model_at(month)
        is_pinned = bool(pinned and month >= pinned)
        if is_pinned and _is_named_by_id(settings):
            fitted = pinned
        may_change = not (pinned and (month > pinned or (is_pinned and _is_named_by_id(settings))))
        if fitted is None or (may_change and _drift(model_at(fitted), newest, profiles) > settings.refit_threshold):
            fitted = month
        model, model_id = model_at(fitted), _model_id(model_at(fitted), fitted)
        if is_pinned and _is_named_by_id(settings) and model_id != settings.pinned_model:
            raise InputError(
                f"pd.toml, behaviour.pinned_model: the data and settings up to {fitted:%Y-%m} now give the model "
                f"{model_id}, not {settings.pinned_model}. Restore them, or approve and pin the new model."
            )
        known = experience.moves[experience.moves["month"] <= fitted]
        models.append(
            {
                "month": month,
                "model_id": model_id,
                "fitted_month": fitted,
                "customer_months": int(known["n"][known["from_state"] >= 0].sum()),
                "defaults": int(known["n"][known["to_state"] == -1].sum()),
                "drift": _drift(model, newest, profiles),
                "is_pinned": is_pinned,
                "scorecard_learnt_until": settings.learnt_until,
            }
        )
        effects += [(month, *row) for row in _effects(model)]
        cumulative = model.chain.cumulative_pds(_HORIZONS[-1]).clip(max=1)
        curves += [(month, state, ahead, own) for ahead in _HORIZONS for state, own in enumerate(cumulative[ahead - 1])]
        odds, margin = model.log_odds(profiles), _Z * model.deviations(profiles)
        pds.append(
            profiles.assign(
                model_id=model_id,
                pd=expit(odds),
                pd_lower=expit(odds - margin),
                pd_upper=expit(odds + margin),
                challenger_model_id=_model_id(newest, month),
                challenger_pd=expit(newest.log_odds(profiles)) if is_pinned else np.nan,
            )
        )
    return {
        BEHAVIOUR_MODELS.name: models,
        DEFAULT_EFFECTS.name: effects,
        DEFAULT_CURVES.name: curves,
        PROFILE_PDS.name: pd.concat(pds) if pds else [],
    }


def _is_named_by_id(settings: BehaviourSettings) -> bool:
    return (settings.pinned_model or "").startswith("fitted-")


def _drift(model: DefaultModel, newest: DefaultModel, profiles: pd.DataFrame) -> float:
    """The mean distance between two models' log odds, half by customer and half by expected default."""
    if not (customers := profiles["customers"].to_numpy(float)).any():
        return 0
    odds = newest.log_odds(profiles)
    distances = np.abs(odds - model.log_odds(profiles))
    return float(np.mean([np.average(distances, weights=weights) for weights in (customers, customers * expit(odds))]))


def _model_id(model: DefaultModel, month: pd.Timestamp) -> str:
    return f"fitted-{month:%Y-%m}-{fingerprint((model.effects.round(3) + 0).tolist())[:8]}"


def _effects(model: DefaultModel) -> Iterator[tuple[object, ...]]:
    values = iter(model.effects)
    for factor in model.factors:
        for level, (bucket, effect) in enumerate(zip(factor.ranges, values, strict=False)):
            if factor.bounds or factor is model.factors[0]:
                yield factor.column, level, *bucket, effect


def _months_between(months: "pd.Series[Any]", later: pd.Timestamp) -> "pd.Series[int]":
    return (later.year - months.dt.year) * 12 + later.month - months.dt.month
