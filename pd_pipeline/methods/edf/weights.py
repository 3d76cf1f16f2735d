"""The probit on the transformed ratios. Paper: 3, third step."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.probit import fit_probit
from pd_pipeline.methods.edf.sample import Sample

# Penalties on the weights. Defaults come in clusters, so the next crisis is best met by weights that are not far from
# equal; all the more at five years, where few horizons do not overlap. A curve without a direction flatters itself in
# the sample, so its weight is drawn to 0 instead.
_BY_HORIZON = {1: 1.0, 5: 10.0}
_TOWARDS_ZERO = 20.0
_KEEP_FINITE = 0.1


def weight_penalty(ratios: Sequence[Definition], years: int, evenness: float) -> Floats:
    directed = np.array([False, *(ratio.direction != "any" for ratio in ratios)], dtype=float)
    free = np.array([False, *(ratio.direction == "any" for ratio in ratios)], dtype=float)
    uneven = np.diag(directed) - np.outer(directed, directed) / max(directed.sum(), 1)
    pulls = _BY_HORIZON[years] * (evenness * uneven + _TOWARDS_ZERO * np.diag(free))
    return np.asarray(pulls + _KEEP_FINITE * np.diag(directed))


def fit_weights(design: Floats, sample: Sample, penalty: Floats, start: Floats | None = None) -> Floats:
    """The intercept, then a weight of 0 or more for each ratio. `design` has a row of ones, then one per ratio."""
    size = len(design) - 1
    if start is None:
        start = np.r_[ndtri(sample.default_rate) - 0.3, np.full(size, max(size, 1) ** -0.5)]
    lower = np.r_[-np.inf, np.zeros(size)]
    return fit_probit(design, sample.defaulted, sample.evidence, start, lower, penalty, tolerance=0.05)
