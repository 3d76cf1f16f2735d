"""The probit on the transformed ratios."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import ndtri

from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.probit import Floats, fit_probit
from pd_pipeline.methods.edf.sample import Sample

# Penalties on the weights. Defaults come in clusters, so the next crisis is best met by weights that are not far from
# equal. A curve without a direction flatters itself in the sample, so its weight is drawn to 0 instead; harder at five
# years, where it cannot be tried out of time.
_TOWARDS_EQUAL = 20.0
_TOWARDS_ZERO = {1: 20.0, 5: 200.0}
_KEEP_FINITE = 0.1


def design_of(ratios: Sequence[Definition], transformed: Mapping[Definition, Floats], size: int) -> Floats:
    return np.vstack([np.ones(size), *(transformed[ratio] for ratio in ratios)])


def fit_weights(
    ratios: Sequence[Definition], design: Floats, sample: Sample, years: int, start: Floats | None = None
) -> Floats:
    """The intercept, then a weight of 0 or more for each ratio."""
    directed = np.array([False, *(ratio.direction != "any" for ratio in ratios)], dtype=float)
    free = np.array([False, *(ratio.direction == "any" for ratio in ratios)], dtype=float)
    penalty = _TOWARDS_EQUAL * (np.diag(directed) - np.outer(directed, directed) / max(directed.sum(), 1))
    penalty += np.diag(_KEEP_FINITE * directed + _TOWARDS_ZERO[years] * free)
    if start is None:
        start = np.r_[ndtri(sample.default_rate) - 0.3, np.full(len(ratios), max(len(ratios), 1) ** -0.5)]
    lower = np.r_[-np.inf, np.zeros(len(ratios))]
    return fit_probit(design, sample.defaulted, sample.evidence, start, lower, penalty, tolerance=0.05)
