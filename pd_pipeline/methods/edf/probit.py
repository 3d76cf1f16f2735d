"""A probit with lower bounds and a quadratic penalty. The curves, the weights, the final map and γ all use it.

Sums over rows use einsum, not BLAS, whose order of summation depends on the number of threads.
"""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls
from scipy.special import ndtr

from pd_pipeline.core.arrays import Floats, Mask

_MAX_STEPS = 100
_MAX_HALVINGS = 30
_FARTHEST = 30.0  # Φ underflows a little beyond −37.


def index_of(coefficients: Floats, design: Floats) -> Floats:
    """The linear index of each case; `design` has a row per coefficient."""
    index: Floats = np.einsum("k,ki->i", coefficients, design)
    return index


def fit_probit(
    design: Floats,
    defaulted: Mask,
    weight: Floats,
    start: Floats,
    lower: Floats,
    penalty: Floats | None = None,
    centre: Floats | None = None,
    offset: Floats | float = 0.0,
    tolerance: float = 1e-9,
) -> Floats:
    """Maximise Σ weight × ln Φ(±(offset + b·x)) − (b − centre)' penalty (b − centre) / 2 over b ≥ `lower`.

    The objective is concave, so Newton's method, with each step solved within the bounds and halved until it gains,
    finds the one maximum. It stops after a step that promised less than `tolerance`.
    """
    size = len(start)
    prior = np.zeros((size, size)) if penalty is None else penalty
    middle = np.zeros(size) if centre is None else centre
    sign = np.where(defaulted, 1.0, -1.0)

    def evaluate(coefficients: Floats) -> tuple[float, Floats, Floats]:
        index = np.maximum(sign * (offset + index_of(coefficients, design)), -_FARTHEST)
        likelihood = ndtr(index)
        gap = coefficients - middle
        return float(np.einsum("i,i", weight, np.log(likelihood)) - gap @ prior @ gap / 2), index, likelihood

    current = np.maximum(start, lower)
    height, index, likelihood = evaluate(current)
    for _ in range(_MAX_STEPS):
        mills = np.exp(-index * index / 2) / (np.sqrt(2 * np.pi) * likelihood)
        gradient = np.einsum("ki,i->k", design, weight * sign * mills) - prior @ (current - middle)
        curvature = np.einsum("ki,li->kl", design * (weight * mills * (mills + index)), design) + prior
        step = _bounded_step(curvature, gradient, lower - current)
        if gradient @ step < tolerance:
            return np.maximum(current + step, lower)
        for _ in range(_MAX_HALVINGS):
            trial = np.maximum(current + step, lower)
            trial_height, index, likelihood = evaluate(trial)
            if trial_height > height:
                break
            step = step / 2
        else:
            break
        current, height = trial, trial_height
    return current


def information(design: Floats, index: Floats, weight: Floats) -> Floats:
    """Fisher's information on the coefficients, whose inverse is their covariance."""
    index = np.clip(index, -_FARTHEST / 2, _FARTHEST / 2)
    told = weight * np.exp(-index * index) / (2 * np.pi * ndtr(index) * ndtr(-index))
    matrix: Floats = np.einsum("ki,li->kl", design * told, design)
    return matrix


def _bounded_step(curvature: Floats, gradient: Floats, least: Floats) -> Floats:
    """The step ≥ `least` that maximises gradient·step − step' curvature step / 2."""
    root = np.linalg.cholesky(curvature + np.diag(1e-10 * np.diag(curvature) + 1e-12))
    bounded = np.isfinite(least)
    origin = np.where(bounded, least, 0.0)
    target = solve_triangular(root, gradient, lower=True, check_finite=False) - root.T @ origin
    free = solve_triangular(root.T, target, check_finite=False)
    if (free[bounded] >= 0).all():
        return np.asarray(origin + free, dtype=np.float64)
    # An unbounded coefficient is the difference of two that are not negative.
    parts = nnls(np.hstack([root.T, -root.T[:, ~bounded]]), target, maxiter=100 * len(least))[0]
    step: Floats = origin + parts[: len(least)]
    step[~bounded] -= parts[len(least) :]
    return step
