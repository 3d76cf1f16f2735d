"""Which model each month uses, and that model as tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from scipy.special import ndtr

from pd_pipeline.core.months import add_months, month_end
from pd_pipeline.methods.edf.cycle import fit_gamma
from pd_pipeline.methods.edf.history import History, with_settings
from pd_pipeline.methods.edf.model import Model, bundled_model
from pd_pipeline.methods.edf.settings import EdfSettings

Row = dict[str, object]


@dataclass(frozen=True)
class Refit:
    """The model in use from a refit on. `fallback` says why it is the bundled one; `gammas` are by horizon."""

    model: Model
    fallback: str | None
    gammas: dict[int, float]
    fitted_gammas: set[int]

    @property
    def model_id(self) -> str | None:
        return self.model.model_id if self.model.one_year.probit else None


def refit_day(month: date, refit_months: int) -> date:
    """The last day of the latest refit month, counted so that December is one."""
    return month_end(add_months(month, -((month.year * 12 + month.month) % refit_months)))


def refit(history: History, bundled: Model | None, as_of: date, settings: EdfSettings) -> Refit:
    model = history.fit(as_of, settings)
    gammas = {1: settings.gamma, 5: settings.gamma_5y}
    if not model.one_year.probit and bundled:
        found = f"{model.one_year.reason} ({model.one_year.training.defaults} defaults by {as_of})"
        return Refit(with_settings(bundled, settings), found, gammas, set())
    model = with_settings(model, settings)
    tried = {horizon.years: fit_gamma(history, horizon, as_of, settings) for horizon in model.horizons}
    fitted = {years: gamma for years, gamma in tried.items() if gamma is not None}
    return Refit(model, None, gammas | fitted, set(fitted))


def model_tables(history: History, months: Iterable[date], settings: EdfSettings) -> dict[str, list[Row]]:
    """Each month's model, repeated under every month that uses it, so that a month stands alone."""
    bundled = bundled_model() if settings.bundled_model else None
    day_of = {month: refit_day(month, settings.refit_months) for month in months}
    refits = {day: refit(history, bundled, day, settings) for day in set(day_of.values())}
    parts = {
        "edf_models": model_rows,
        "edf_weights": weight_rows,
        "edf_curves": curve_rows,
        "edf_calibration": calibration_rows,
    }
    tables = {}
    for name, rows_of in parts.items():
        rows = {day: [row | {"model_id": used.model_id} for row in rows_of(used)] for day, used in refits.items()}
        tables[name] = [row | {"month": month} for month, day in day_of.items() for row in rows[day]]
    return tables


def model_rows(used: Refit) -> Iterator[Row]:
    for horizon in used.model.horizons:
        probit = horizon.probit
        yield {
            "horizon_years": horizon.years,
            "fitted_as_of": used.model.as_of,
            **vars(horizon.training),
            "intercept": probit and probit.intercept,
            "mean_edf": probit and probit.mean_edf,
            "gamma": used.gammas[horizon.years],
            "gamma_fitted": horizon.years in used.fitted_gammas,
            "fallback": used.fallback,
            "model_json": probit and horizon.to_json(),
            "reason": horizon.reason,
        }


def weight_rows(used: Refit) -> Iterator[Row]:
    curves = used.model.curves
    for horizon in used.model.horizons:
        terms = {term.ratio: term for term in horizon.probit.terms} if horizon.probit else {}
        for trial in horizon.trials:
            term = terms.get(trial.ratio)
            yield {
                "horizon_years": horizon.years,
                **vars(trial),
                **vars(trial.ratio),
                "ratio": trial.ratio.name,
                "weight": term and term.weight,
                "centre": term and term.curve.mean,
                "importance": term and term.importance,
                "step": term and curves[term.ratio].step,
            }


def curve_rows(used: Refit) -> Iterator[Row]:
    for horizon in used.model.horizons:
        for term in horizon.probit.terms if horizon.probit else ():
            curve = term.curve
            points = zip(
                curve.knots, curve.percentiles, ndtr(curve.probits), curve.statements, curve.defaults, strict=True
            )
            for knot, point in enumerate(points, start=1):
                named = zip(("value", "percentile", "interim_pd", "statements", "defaults"), point, strict=True)
                yield {"horizon_years": horizon.years, "ratio": term.ratio.name, "knot": knot, **dict(named)}


def calibration_rows(used: Refit) -> Iterator[Row]:
    for horizon in used.model.horizons:
        if horizon.probit:
            curve = horizon.probit.calibration
            points = zip(curve.knots, horizon.probit.edf(curve.knots), curve.statements, curve.defaults, strict=True)
            for knot, point in enumerate(points, start=1):
                named = zip(("score", "edf", "statements", "defaults"), point, strict=True)
                yield {"horizon_years": horizon.years, "knot": knot, **dict(named)}
