"""The variance of an accuracy ratio, and of the difference between two.

DeLong, DeLong and Clarke-Pearson (1988). Each element is a group of `cases` with one risk, of which `events` defaulted.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from pd_pipeline.core.arrays import Floats


@dataclass(frozen=True)
class Placements:
    """Per group: the share of survivors that rank safer than it, and of defaults that rank riskier; ties count half."""

    among_survivors: Floats
    among_defaults: Floats


def _placements(risk: Floats, bad: Floats, good: Floats) -> Placements:
    _, level = np.unique(risk, return_inverse=True)
    bad_at, good_at = np.bincount(level, weights=bad), np.bincount(level, weights=good)
    return Placements(
        ((np.cumsum(good_at) - good_at / 2) / good.sum())[level],
        (1 - (np.cumsum(bad_at) - bad_at / 2) / bad.sum())[level],
    )


def _mean_and_error(placements: Placements, bad: Floats, good: Floats) -> tuple[float, float]:
    mean = float(np.average(placements.among_survivors, weights=bad))
    variance = sum(
        np.average((values - mean) ** 2, weights=weights) / (weights.sum() - 1)
        for values, weights in ((placements.among_survivors, bad), (placements.among_defaults, good))
    )
    return mean, float(np.sqrt(variance))


def area_and_error(risk: Floats, events: Floats, cases: Floats) -> tuple[float, float]:
    """The AUC and its standard error; NaN without two defaults and two survivors."""
    good = cases - events
    if min(events.sum(), good.sum()) < 2:
        return np.nan, np.nan
    return _mean_and_error(_placements(risk, events, good), events, good)


def accuracy_ratio_interval(risk: Floats, events: Floats, cases: Floats, confidence: float) -> tuple[float, float]:
    """The normal interval, cut to [−1, 1]; NaN without two defaults and two survivors."""
    area, error = area_and_error(risk, events, cases)
    if np.isnan(area):
        return np.nan, np.nan
    margin = 2 * error * float(ndtri((1 + confidence) / 2))
    return max(2 * area - 1 - margin, -1.0), min(2 * area - 1 + margin, 1.0)


def delong_p_value(risk: Floats, rival: Floats, events: Floats, cases: Floats) -> float:
    """Two-sided, for the hypothesis that two risk measures rank the same cases equally well."""
    good = cases - events
    if min(events.sum(), good.sum()) < 2:
        return np.nan
    ours, theirs = _placements(risk, events, good), _placements(rival, events, good)
    gaps = Placements(ours.among_survivors - theirs.among_survivors, ours.among_defaults - theirs.among_defaults)
    difference, error = _mean_and_error(gaps, events, good)
    if error < 1e-12:
        return 1.0 if abs(difference) < 1e-12 else np.nan
    return float(2 * ndtr(-abs(difference) / error))
