"""Ratios that the prior does not know. They count from the first defaults, as far as the evidence carries. Ours."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag
from scipy.special import ndtr, ndtri

from pd_pipeline.core.arrays import Floats, Mask
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import Curve, identity_map
from pd_pipeline.methods.edf.imputation import Moments
from pd_pipeline.methods.edf.model import Probit, RatioTerm, score_range
from pd_pipeline.methods.edf.probit import fit_probit, information

_PLACES = np.linspace(-2.6, 2.6, 27)
# Before any evidence, one standard deviation of a ratio's rank moves Φ⁻¹(EDF) by 0, give or take this much. A ratio
# without a direction is doubted more, since luck can favour it either way.
_EFFECT_ERRORS = {"rises": 0.25, "falls": 0.25, "any": 0.1}
_LEAST_EFFECT = 0.005


def with_further_ratios(
    probit: Probit, values: Mapping[Definition, Floats], scores: Floats, defaulted: Mask, evidence: Floats
) -> Probit:
    """The model with a straight line in the rank of each ratio that explains defaults beside its `scores`."""
    lines = {ratio: _line(ratio, column, defaulted, evidence, probit.mean_edf) for ratio, column in values.items()}
    curves = {ratio: line for ratio, line in lines.items() if line}
    if not curves:
        return probit
    design = np.vstack([np.ones(len(scores)), *(np.nan_to_num(c.centred(values[r])) for r, c in curves.items())])
    # The level was the most probable one without these ratios, and moves only to make room for them.
    errors = np.r_[np.sqrt(probit.uncertainty[0, 0]) * 3, [_EFFECT_ERRORS[ratio.direction] for ratio in curves]]
    lower = np.r_[-np.inf, [-np.inf if ratio.direction == "any" else 0 for ratio in curves]]
    precision, zeros = np.diag(errors**-2.0), np.zeros(len(errors))
    found = fit_probit(design, defaulted, evidence, zeros, lower, precision, offset=scores)
    alone = fit_probit(design[:1], defaulted, evidence, zeros[:1], lower[:1], precision[:1, :1], offset=scores)
    variances = np.diag(np.linalg.inv(precision + information(design, scores, evidence)))

    added, uncertainties = [], []
    for (ratio, curve), effect, variance in zip(curves.items(), found[1:], variances[1:], strict=True):
        if abs(effect) >= _LEAST_EFFECT:
            turned = replace(curve, probits=curve.mean + np.sign(effect) * (curve.probits - curve.mean))
            seen = float(np.nanmin(values[ratio])), float(np.nanmax(values[ratio]))
            added.append(RatioTerm(ratio, turned, abs(float(effect)), seen))
            uncertainties.append(variance / effect**2)
    if not added:
        return probit
    intercept, terms = probit.intercept + float(found[0] - alone[0]), (*probit.terms, *added)
    # They are taken to be independent of the other ratios, so a missing one counts as typical.
    means = np.r_[probit.moments.means, np.zeros(len(added))]
    return replace(
        probit,
        intercept=intercept,
        terms=terms,
        moments=Moments(means, block_diag(probit.moments.covariance, np.eye(len(added)))),
        uncertainty=block_diag(probit.uncertainty, np.diag(uncertainties)),
        calibration=identity_map(score_range(intercept, terms), probit.calibration),
    )


def _line(ratio: Definition, values: Floats, defaulted: Mask, evidence: Floats, rate: float) -> Curve | None:
    """A curve that moves by 1 with each standard deviation of the ratio's rank; None if no default has the ratio."""
    known = ~np.isnan(values) & (evidence > 0)
    if not defaulted[known].any():
        return None
    knots = np.unique(np.quantile(values[known], ndtr(_PLACES), weights=evidence[known], method="inverted_cdf"))
    if len(knots) < 2:
        return None
    nearest = np.searchsorted((knots[1:] + knots[:-1]) / 2, values[known])
    counts = (np.bincount(nearest, one[known], len(knots)).astype(float) for one in (evidence, evidence * defaulted))
    counted = Curve(knots, knots, *counts)
    places = np.clip(ndtri(counted.percentiles), _PLACES[0], _PLACES[-1])
    return replace(counted, probits=ndtri(rate) + (-places if ratio.direction == "falls" else places))
