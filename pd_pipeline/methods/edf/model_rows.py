"""Each month's model as the rows of the published tables."""

from collections.abc import Iterable, Iterator
from datetime import date

from scipy.special import ndtr

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.edf.refits import MonthModel, Refits

Row = dict[str, object]


def model_tables(refits: Refits, months: Iterable[date]) -> dict[str, list[Row]]:
    """A model is repeated under every month that uses it, so that a month stands alone."""
    used = {month: refits.in_force(month) for month in months}
    pinned = refits.settings.pinned_month
    challengers = {month: refits.latest(month) for month in used if pinned and month >= pinned}
    return {
        name: [row | {"month": month, "model_id": m.model_id} for month, m in models.items() for row in rows_of(m)]
        for name, models, rows_of in (
            ("edf_models", used, _model_rows),
            ("edf_weights", used, _weight_rows),
            ("edf_curves", used, _curve_rows),
            ("edf_calibration", used, _calibration_rows),
            ("challenger_models", challengers, _model_rows),
        )
    }


def _model_rows(model: MonthModel) -> Iterator[Row]:
    for part in model.parts:
        horizon, probit = part.horizon, part.horizon.probit
        shares = ("prior_share", "level_prior_share", "slope_prior_share", "weights_prior_share")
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
            **{name: probit and (1 - part.own_share) * getattr(part.learnt, name, 0) for name in shares},
        }


def _weight_rows(model: MonthModel) -> Iterator[Row]:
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


def _curve_rows(model: MonthModel) -> Iterator[Row]:
    for horizon in (part.horizon for part in model.parts):
        for term in horizon.probit.terms if horizon.probit else ():
            curve = term.curve
            points = {"value": curve.knots, "percentile": curve.percentiles, "interim_pd": ndtr(curve.probits)}
            for row in _knots(points | {"statements": curve.statements, "defaults": curve.defaults}):
                yield row | {"horizon_years": horizon.years, "ratio": term.ratio.name}


def _calibration_rows(model: MonthModel) -> Iterator[Row]:
    for horizon in (part.horizon for part in model.parts):
        if horizon.probit:
            curve = horizon.probit.calibration
            points = {"score": curve.knots, "edf": horizon.probit.edf(curve.knots)}
            for row in _knots(points | {"statements": curve.statements, "defaults": curve.defaults}):
                yield row | {"horizon_years": horizon.years}


def _knots(columns: dict[str, Floats]) -> Iterator[Row]:
    for knot, point in enumerate(zip(*columns.values(), strict=True), start=1):
        yield {"knot": knot, **dict(zip(columns, point, strict=True))}
