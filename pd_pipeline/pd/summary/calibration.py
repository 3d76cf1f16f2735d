"""Turning a method's PD into a one-year probability of default, by the outcomes of its past cohorts."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv, expit, logit, ndtri

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.statistics.calibration import equal_groups, inside, pluto_tasche
from pd_pipeline.pd.summary.settings import SummarySettings

# The indices reach exactly 0 and 1, which would otherwise lie so far out on the logit scale as to decide the slope.
_LOWEST, _HIGHEST = 1e-4, 1 - 1e-2


# The ends of a 90% interval, as chances.
_ENDS = np.array([0.05, 0.95])


@dataclass(frozen=True)
class Calibration:
    """`row` and `pools` hold columns of pd_calibrations and pd_bounds. `covariance` is that of intercept and slope."""

    row: dict[str, Any]
    pools: list[dict[str, Any]] = field(default_factory=list)
    covariance: Floats | None = None

    def apply(self, method_pd: Floats) -> Floats:
        """A row for each PD: the calibrated PD, and the lower and upper end of its interval."""
        if self.pools:
            edges = [pool["highest_pd"] for pool in self.pools]
            bounds = np.array([[pool["upper_bound"], *pool["interval"]] for pool in self.pools])
            return np.asarray(bounds[np.searchsorted(edges, method_pd)])
        if self.covariance is None:
            return np.full((len(method_pd), 3), np.nan)
        design = _design(logit(np.clip(method_pd, self.row["lowest_pd"], self.row["highest_pd"])))
        error = np.sqrt((design @ self.covariance * design).sum(axis=1))
        score = self.row["intercept"] + self.row["slope"] * design[:, 1]
        return inside(expit(score[:, None] + np.outer(error, [0, *ndtri(_ENDS)])))


def _design(predictor: Floats) -> Floats:
    return np.column_stack([np.ones(len(predictor)), predictor])


def calibrate(history: pd.DataFrame, settings: SummarySettings, obstacle: str | None = None) -> Calibration:
    """Learn from rows of (cohort, pd, entities, defaults), unless there is an `obstacle` to believing them."""
    method_pd, cases, events = (history[name].to_numpy(dtype=float) for name in ("pd", "entities", "defaults"))
    counts = {"cohorts": history["cohort"].nunique(), "observations": int(cases.sum()), "defaults": int(events.sum())}
    if history.empty or obstacle:
        return Calibration(counts | {"reason": "no cohort has had a full year yet" if history.empty else obstacle})
    if events.sum() < settings.min_defaults or events.sum() == cases.sum():
        return Calibration(counts | {"basis": "upper_bound"}, _pools(method_pd, events, cases, settings))
    # A PD of 0 mostly says that no event had been seen yet, and would flatten the curve. It gets the lowest PD's.
    if 2 * events[teaches := method_pd > 0].sum() >= events.sum() and (cases > events)[teaches].any():
        method_pd, events, cases = method_pd[teaches], events[teaches], cases[teaches]
    within = np.clip(method_pd, _LOWEST, _HIGHEST)
    intercept, slope = fit_curve(logit(within), events, cases)
    curve = {"intercept": intercept, "slope": slope, "lowest_pd": within.min(), "highest_pd": within.max()}
    # The inverse of the information in the cohorts and in the slope's prior.
    design, fitted = _design(logit(within)), expit(intercept + slope * logit(within))
    covariance = np.linalg.inv(design.T * (cases * fitted * (1 - fitted)) @ design + np.diag([0, 1]))
    return Calibration(counts | {"basis": "fitted"} | curve, covariance=covariance)


def fit_curve(predictor: Floats, events: Floats, cases: Floats) -> tuple[float, float]:
    """A logistic regression's intercept and slope, the slope never negative.

    A standard normal prior on the slope keeps it finite where the predictor separates the outcomes or hardly varies.
    """
    flat = float(logit(events.sum() / cases.sum())), 0.0
    if np.ptp(predictor) == 0:
        return flat
    from sklearn.linear_model import LogisticRegression

    model = LogisticRegression(C=1, solver="newton-cholesky", tol=1e-10)
    model.fit(
        np.tile(predictor, 2)[:, None], np.repeat([1, 0], len(predictor)), np.concatenate([events, cases - events])
    )
    return (float(model.intercept_[0]), float(model.coef_[0, 0])) if model.coef_[0, 0] > 0 else flat


def _pools(method_pd: Floats, events: Floats, cases: Floats, settings: SummarySettings) -> list[dict[str, Any]]:
    pool = equal_groups(method_pd, cases, settings.bound_pools)
    bad, total = np.bincount(pool, weights=events).astype(float), np.bincount(pool, weights=cases).astype(float)
    bounds = pluto_tasche(bad, total, settings.confidence, settings.correlation)
    # The interval runs from the pool's own exact lower limit to the bound at 95%.
    lower = np.minimum(np.where(bad > 0, betaincinv(np.maximum(bad, 1), total - bad + 1, _ENDS[0]), 0), bounds)
    upper = pluto_tasche(bad, total, max(settings.confidence, _ENDS[1]), settings.correlation)
    return [
        {
            "pool": index + 1,
            "highest_pd": method_pd[pool == index].max() if index < pool.max() else 1.0,
            "observations": int(total[index]),
            "defaults": int(bad[index]),
            "upper_bound": bounds[index],
            "interval": (lower[index], upper[index]),
        }
        for index in range(len(bounds))
    ]
