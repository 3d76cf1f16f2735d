"""Which behavioural model is in force in each month, and what it gives.

A model is fitted every month. It replaces the one in force only if it tells a different story, so that grades do not
move with every small change in the counts. If it differs only about late payers, the others keep their PDs.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from pd_pipeline.core.arrays import Floats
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

    def _weights(self, months: "pd.Series[Any]", now: pd.Timestamp, later_by: Any = 0) -> Floats:
        return np.asarray(0.5 ** ((_months_between(months, now) - later_by) / self.half_life))


class InForce(NamedTuple):
    """The months of two fits: the one for prompt payers, and the one for what arrears add."""

    base_month: pd.Timestamp
    fitted_month: pd.Timestamp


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
    fit_at = cache(experience.model_at)
    earlier = earlier_behaviour_models[list(InForce._fields)]
    in_force = InForce(*earlier.iloc[-1]) if len(earlier) else None
    pinned = pd.Timestamp(settings.pinned_month or pd.Timestamp.max)
    models, effects, curves, pds = [], [], [], []
    for month in cohort_profiles["month"].drop_duplicates():
        profiles, newest = cohort_profiles[cohort_profiles["month"] == month], fit_at(month)
        if in_force is None or month <= pinned:
            in_force = _reviewed(in_force, month, fit_at, profiles, settings.refit_threshold)
        model = fit_at(in_force.base_month).with_arrears_of(fit_at(in_force.fitted_month))
        model_id = _model_id(model, in_force.fitted_month)
        if month >= pinned:
            _check_pin(settings.pinned_model or "", model_id)
        known = experience.moves[experience.moves["month"] <= in_force.fitted_month]
        models.append(
            in_force._asdict()
            | {
                "month": month,
                "model_id": model_id,
                "customer_months": int(known["n"][known["from_state"] >= 0].sum()),
                "defaults": int(known["n"][known["to_state"] == -1].sum()),
                "drift": _distance(model, newest, profiles),
                "is_pinned": month >= pinned,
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
                challenger_pd=expit(newest.log_odds(profiles)),
            )
        )
    return {
        BEHAVIOUR_MODELS.name: models,
        DEFAULT_EFFECTS.name: effects,
        DEFAULT_CURVES.name: curves,
        PROFILE_PDS.name: pd.concat(pds) if pds else [],
    }


def _reviewed(
    in_force: InForce | None,
    month: pd.Timestamp,
    fit_at: Callable[[pd.Timestamp], DefaultModel],
    profiles: pd.DataFrame,
    threshold: float,
) -> InForce:
    """The month's own fit takes over for everyone, for late payers only, or not at all."""
    newest = fit_at(month)
    has_been_late = (profiles[[factor.level for factor in newest.factors if factor.is_arrears]] > 0).any(axis=1)
    if in_force is None or _distance(base := fit_at(in_force.base_month), newest, profiles[~has_been_late]) > threshold:
        return InForce(month, month)
    old, new = (base.with_arrears_of(model) for model in (fit_at(in_force.fitted_month), newest))
    is_news = _distance(old, new, profiles[has_been_late]) > threshold
    return InForce(in_force.base_month, month) if is_news else in_force


def _distance(model: DefaultModel, newer: DefaultModel, profiles: pd.DataFrame) -> float:
    """The mean distance between two models' log odds, weighted by the defaults that the newer one expects."""
    odds = newer.log_odds(profiles)
    expected = profiles["customers"].to_numpy(float) * expit(odds)
    return float(np.average(np.abs(odds - model.log_odds(profiles)), weights=expected)) if expected.any() else 0


def _check_pin(pinned: str, model_id: str) -> None:
    if pinned.startswith("fitted-") and pinned != model_id:
        raise InputError(
            f"pd.toml, behaviour.pinned_model: the data and settings of that time now give the model {model_id}, "
            f"not {pinned}. Restore them, or approve and pin the new model."
        )


def _model_id(model: DefaultModel, month: pd.Timestamp) -> str:
    return f"fitted-{month:%Y-%m}-{fingerprint((model.effects.round(3) + 0).tolist())[:8]}"


def _effects(model: DefaultModel) -> Iterator[tuple[object, ...]]:
    values = iter(model.effects)
    for factor in model.factors:
        for level, (bucket, effect) in enumerate(zip(factor.ranges, values, strict=False)):
            if factor.bounds or factor is model.factors[0]:
                yield factor.column, level, *bucket, effect


def _months_between(months: "pd.Series[Any]", later: pd.Timestamp) -> "pd.Series[int]":
    return pd.Series((later.year - months.dt.year) * 12 + later.month - months.dt.month)
