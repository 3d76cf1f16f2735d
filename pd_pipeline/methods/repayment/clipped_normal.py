"""The repaid share μ = min(max(λ, 0), 1), with λ normal (Larionova and others, formula 14).

With S the standard normal's survival function, P(μ > x) = S(start + width × x) for x in [0, 1), where
start = Φ⁻¹(P(μ = 0)) and width = 1 / σ. So E_μ is the mean of S over [start, start + width]. It falls from
1 − P(μ = 0) to 0 as the width grows, and one root gives the fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr, ndtri

from pd_pipeline.core.arrays import Floats, Mask

# Probabilities that differ by less than this are equal but for rounding.
_ROUNDING = 1e-12
# Below this width the closed forms cancel, and Simpson's rule is exact to 11 digits.
_NARROW = 0.01


def _tail_integrals(z: Floats) -> tuple[Floats, Floats]:
    """G(z), the integral of S from z upwards, and H(z), that of G."""
    density, survival = np.exp(-z * z / 2) / np.sqrt(2 * np.pi), ndtr(-z)
    return density - z * survival, ((1 + z * z) * survival - z * density) / 2


def _moments(start: Floats, width: Floats) -> tuple[Floats, Floats]:
    """The means of μ and μ²."""
    (g_start, h_start), (g_end, h_end) = _tail_integrals(start), _tail_integrals(start + width)
    left, middle, right = (ndtr(-start - width * x) for x in (0, 0.5, 1))
    narrow = width < _NARROW
    return (
        np.where(narrow, (left + 4 * middle + right) / 6, (g_start - g_end) / width),
        np.where(narrow, (2 * middle + right) / 3, 2 * (h_start - h_end - width * g_end) / width**2),
    )


def _mean_error(log_width: Floats, start: Floats, e_mu: Floats) -> Floats:
    return _moments(start, np.exp(log_width))[0] - e_mu


@dataclass(frozen=True)
class ClippedNormal:
    """Fits side by side; NaN where there is none. Where `is_binary`, σ is infinite and μ can only be 0 or 1."""

    p_one: Floats
    mean: Floats
    deviation: Floats
    variance: Floats
    is_binary: Mask

    def loss_quantile(self, level: float) -> Floats:
        """The smallest share that the loss 1 − μ stays within with this probability."""
        binary = (level > self.p_one + _ROUNDING).astype(np.float64)
        return np.where(self.is_binary, binary, 1 - np.clip(self.mean - self.deviation * ndtri(level), 0, 1))


def fit(e_mu: Floats, p_zero: Floats) -> ClippedNormal:
    """There is a fit where P(μ = 0) > 0 and 0 < E_μ < 1 − P(μ = 0), and a binary one where E_μ = 1 − P(μ = 0)."""
    is_binary = np.abs(1 - p_zero - e_mu) <= _ROUNDING
    solvable = ~is_binary & (p_zero > 0) & (e_mu > 0) & (e_mu < 1 - p_zero)
    start, width = np.where(solvable, ndtri(p_zero), np.nan), np.full(len(e_mu), np.nan)
    if solvable.any():
        root = find_root(_mean_error, (-40.0, 100.0), args=(start[solvable], e_mu[solvable]))
        width[solvable] = np.exp(root.x)
    variance = np.where(is_binary, e_mu, _moments(start, width)[1]) - e_mu**2
    return ClippedNormal(
        p_one=np.where(is_binary, e_mu, ndtr(-start - width)),
        mean=-start / width,
        deviation=1 / width,
        variance=np.clip(variance, 0, 0.25),
        is_binary=is_binary,
    )
