"""Each month's model as the rows of the published tables, and back."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import date

import pandas as pd
from scipy.special import ndtr

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.months import add_months
from pd_pipeline.methods.edf.model import Horizon, Training
from pd_pipeline.methods.edf.refits import HorizonModel, MonthModel, Refits
from pd_pipeline.methods.edf.settings import EdfSettings

Row = dict[str, object]


@dataclass(frozen=True)
class InForce:
    """One kind of firm's model in a month, and by their roles the `others` that it is compared with.

    A model's rows are repeated under every month that uses it, so that a month stands alone.
    """

    key: Row
    model: MonthModel
    others: dict[str, MonthModel]


def in_force(month: date, refits: Refits, before: Refits | None) -> InForce:
    """`before` gives last month's model, if there were such firms then."""
    model, pinned = refits.in_force(month), refits.settings.pinned_month
    others = {"challenger": refits.latest(month)} if pinned and month >= pinned else {}
    if before and (previous := before.in_force(add_months(month, -1))).model_id != model.model_id:
        others["previous"] = previous
    return InForce({"month": month, "kind": refits.kind.name, "model_id": model.model_id}, model, others)


def stored_model(rows: pd.DataFrame, settings: EdfSettings) -> MonthModel | None:
    """The pinned model from its rows of `edf_models`, if they are among these."""
    rows = rows[rows["model_id"] == settings.pinned_model].drop_duplicates("horizon_years")
    if rows.empty or not settings.pinned_month:
        return None
    records = rows.astype(object).where(rows.notna(), None).sort_values("horizon_years").to_dict("records")
    parts = []
    for row in records:
        training = Training(**{field.name: row[field.name] for field in fields(Training)})
        horizon = Horizon(row["horizon_years"], training, reason=row["reason"])
        horizon = Horizon.from_json(json.loads(row["model_json"])) if row["model_json"] else horizon
        of_prior = {str(name): value for name, value in row.items() if "prior_" in str(name)}
        gamma = row["gamma"], row["gamma_fitted"]
        parts.append(HorizonModel(horizon, row["own_model_share"], *gamma, row["fallback"], of_prior))
    return MonthModel(settings.pinned_month, records[0]["fitted_as_of"], tuple(parts), settings.pinned_model)


def model_rows(model: MonthModel) -> Iterator[Row]:
    for part in model.parts:
        horizon, probit = part.horizon, part.horizon.probit
        yield {
            "horizon_years": horizon.years,
            "fitted_as_of": model.fitted_as_of,
            **vars(horizon.training),
            "intercept": probit and probit.intercept,
            "mean_edf": probit and probit.mean_edf,
            "gamma": part.gamma,
            "gamma_fitted": part.gamma_fitted,
            "fallback": part.fallback,
            "model_json": probit and horizon.to_json(),
            "reason": horizon.reason,
            "own_model_share": probit and part.own_share,
            **(part.of_prior if probit else {}),
        }


def weight_rows(model: MonthModel) -> Iterator[Row]:
    steps: dict[str, float] = {}
    for horizon in (part.horizon for part in model.parts):
        used: dict[str, Row] = {}
        if probit := horizon.probit:
            for term, importance in zip(probit.terms, probit.importance, strict=True):
                step = steps.setdefault(term.ratio.name, term.curve.step)
                row = {"weight": term.weight, "centre": term.curve.mean, "importance": importance, "step": step}
                used[term.ratio.name] = dict(row)
        for trial in horizon.trials:
            name = trial.ratio.name
            yield {"horizon_years": horizon.years, **vars(trial), **vars(trial.ratio), "ratio": name} | used.get(
                name, {}
            )


def curve_rows(model: MonthModel) -> Iterator[Row]:
    for horizon in (part.horizon for part in model.parts):
        for term in horizon.probit.terms if horizon.probit else ():
            curve = term.curve
            points = {"value": curve.knots, "percentile": curve.percentiles, "interim_pd": ndtr(curve.probits)}
            for row in _knots(points | {"statements": curve.statements, "defaults": curve.defaults}):
                yield row | {"horizon_years": horizon.years, "ratio": term.ratio.name}


def calibration_rows(model: MonthModel) -> Iterator[Row]:
    for horizon in (part.horizon for part in model.parts):
        if horizon.probit:
            curve = horizon.probit.calibration
            points = {"score": curve.knots, "edf": horizon.probit.edf(curve.knots)}
            for row in _knots(points | {"statements": curve.statements, "defaults": curve.defaults}):
                yield row | {"horizon_years": horizon.years}


def _knots(columns: dict[str, Floats]) -> Iterator[Row]:
    for knot, point in enumerate(zip(*columns.values(), strict=True), start=1):
        yield {"knot": knot, **dict(zip(columns, point, strict=True))}
