"""The curves of ratios without a direction, fitted beside the other ratios. Ours.

Alone, small companies may look risky only because they make more losses. This compares firms that are otherwise alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag
from scipy.special import log_ndtr, ndtri

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import Curve, fit_curve
from pd_pipeline.methods.edf.model import Trial
from pd_pipeline.methods.edf.probit import fit_probit, index_of
from pd_pipeline.methods.edf.sample import Sample
from pd_pipeline.methods.edf.settings import EdfSettings
from pd_pipeline.methods.edf.weights import weight_penalty

# A shape is straight between these normal scores of the ratio's rank.
_CORNERS = np.array([-3, -2, -1.3, -0.65, 0, 0.65, 1.3, 2, 3])
# The penalties on the slope of each stretch, and on its change from one stretch to the next.
_FLAT, _STRAIGHT = 15.0, 15.0


def fit_shapes(
    sample: Sample, others: Mapping[Definition, Curve], ratios: Sequence[Definition], years: int, settings: EdfSettings
) -> tuple[dict[Definition, Curve], dict[Definition, Trial]]:
    """One probit on the `others` and on a broken line for each of `ratios`. A line that adds too little is dropped."""
    trials = {ratio: Trial(ratio, sample.defaults(~np.isnan(sample.values[ratio.name]))) for ratio in ratios}
    alone = {}
    for ratio, trial in trials.items():
        if trial.defaults < settings.min_ratio_defaults:
            trials[ratio] = replace(trial, reason=f"known for fewer than {settings.min_ratio_defaults} defaults")
        elif curve := fit_curve(sample.values[ratio.name], sample, "any", settings.smoothing):
            alone[ratio] = curve
        else:
            trials[ratio] = replace(trial, reason="does not vary, or is known for no survivor")
    if not alone:
        return {}, trials
    fixed = [np.ones(len(sample.day)), *(np.nan_to_num(c.centred(sample.values[r.name])) for r, c in others.items())]
    stretches = [_stretches(curve, sample.values[ratio.name]) for ratio, curve in alone.items()]
    design = np.vstack([*fixed, *stretches])
    bends = np.diff(np.eye(len(_CORNERS) - 1), axis=0)
    # Five-year outcomes overlap, so they hold less evidence than their number suggests.
    of_a_line = years * (_FLAT * np.eye(len(_CORNERS) - 1) + _STRAIGHT * settings.smoothing * bends.T @ bends)
    penalty = block_diag(weight_penalty(list(others), years, settings.evenness), *[of_a_line] * len(alone))
    start, lower = np.zeros(len(design)), np.full(len(design), -np.inf)
    start[0], lower[1 : len(fixed)] = ndtri(sample.default_rate), 0
    found = fit_probit(design, sample.defaulted, sample.evidence, start, lower, penalty, tolerance=0.05)
    scores = index_of(found, design)

    curves = {}
    lines = zip(alone.items(), stretches, np.split(found[len(fixed) :], len(alone)), strict=True)
    for (ratio, curve), rows, slopes in lines:
        signal = max(2 * (_likelihood(sample, scores) - _likelihood(sample, scores - index_of(slopes, rows))), 0.0)
        is_kept = signal >= settings.min_signal
        trials[ratio] = replace(trials[ratio], signal=signal, reason=None if is_kept else "adds nothing to the others")
        if is_kept:
            curves[ratio] = replace(curve, probits=start[0] + index_of(slopes, _stretches(curve, curve.knots)))
    return curves, trials


def _stretches(curve: Curve, values: Floats) -> Floats:
    """How far each value lies along each stretch, less the mean of that in training; 0 for a missing value."""
    places = ndtri(curve.percentiles)
    low, high = _CORNERS[:-1, None], _CORNERS[1:, None]
    means = (np.clip(places, low, high) * curve.shares).sum(axis=1, keepdims=True)
    return np.asarray(np.nan_to_num(np.clip(np.interp(values, curve.knots, places), low, high) - means))


def _likelihood(sample: Sample, scores: Floats) -> float:
    """The log-likelihood of these scores at their best level."""
    ones, free = np.ones((1, len(scores))), np.array([-np.inf])
    level = fit_probit(ones, sample.defaulted, sample.evidence, np.zeros(1), free, offset=scores, tolerance=0.01)
    return float((sample.evidence * log_ndtr(np.where(sample.defaulted, 1, -1) * (scores + level))).sum())
