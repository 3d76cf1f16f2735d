"""The rule for a missing ratio: it is expected to be like the firm's other ratios.

Each missing transformed ratio is regressed on the known ones, with no negative slope, so that a worse known ratio never
makes a firm safer. The defaults have 15% of the weight in the regression, as it must be right for weak firms.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from pd_pipeline.core.arrays import Floats, Mask
from pd_pipeline.methods.edf.sample import Sample

_DEFAULTS_SHARE = 0.15
_LEAST_VARIANCE = 1e-3


@dataclass(frozen=True)
class Moments:
    """The transformed ratios' means and covariances."""

    means: Floats
    covariance: Floats

    @staticmethod
    def of(transformed: Floats, sample: Sample) -> "Moments":
        """`transformed` has a row per ratio, with NaN where it is missing. Each pair counts where both are known."""
        rate = sample.default_rate
        weight = sample.weight * np.where(sample.defaulted, _DEFAULTS_SHARE / rate, (1 - _DEFAULTS_SHARE) / (1 - rate))
        known = 1.0 - np.isnan(transformed)
        pairs = np.maximum(np.einsum("ki,li->kl", known * weight, known), 1e-9)
        means = np.nansum(transformed * weight, axis=1) / np.diag(pairs)
        gaps = np.nan_to_num(transformed - means[:, None])
        variances, axes = np.linalg.eigh(np.einsum("ki,li->kl", gaps * weight, gaps) / pairs)
        return Moments(means, axes * np.maximum(variances, _LEAST_VARIANCE) @ axes.T)

    def take(self, kept: Mask) -> "Moments":
        return Moments(self.means[kept], self.covariance[np.ix_(kept, kept)])

    def slopes(self, known: Mask) -> Floats:
        """The matrix A for which the expected ratios are means + A × (ratios − means). It keeps the known ones."""
        slopes = np.diag(known.astype(float))
        if known.any():
            root = np.linalg.cholesky(self.take(known).covariance)
            for missing in np.flatnonzero(~known):
                slopes[missing, known] = nnls(root.T, np.linalg.solve(root, self.covariance[known, missing]))[0]
        return slopes

    def unexplained(self, weights: Floats, slopes: Floats) -> float:
        """The variance of the weighted sum that the known ratios leave open."""
        rest = weights - weights @ slopes
        return float(rest @ self.covariance @ rest)


@dataclass(frozen=True)
class Completed:
    """Transformed ratios without gaps, by ratio and statement.

    `leverage` is how far the score moves with a known ratio, the missing ones that follow it included. `unexplained` is
    the variance of each score that comes from missing ratios.
    """

    transformed: Floats
    leverage: Floats
    unexplained: Floats


def complete(transformed: Floats, moments: Moments, weights: Floats) -> Completed:
    """Statements that lack the same ratios share one regression."""
    known, means = ~np.isnan(transformed), moments.means[:, None]
    result = Completed(transformed.copy(), np.empty_like(transformed), np.empty(known.shape[1]))
    packed = np.ascontiguousarray(np.packbits(known, axis=0).T)
    pattern = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)[1]
    for number in range(pattern.max(initial=-1) + 1):
        alike = np.flatnonzero(pattern == number)
        has = known[:, alike[0]]
        slopes = moments.slopes(has)
        gaps = (transformed[:, alike] - means)[has]
        result.transformed[np.ix_(~has, alike)] = means[~has] + np.einsum("kl,li->ki", slopes[~has][:, has], gaps)
        result.leverage[:, alike] = (weights @ slopes)[:, None]
        result.unexplained[alike] = moments.unexplained(weights, slopes)
    return result
