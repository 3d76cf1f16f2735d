"""Smooth non-parametric curves: from a ratio to an interim PD, and from a score to an EDF. Paper: 3.1."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.edf.probit import fit_probit, index_of
from pd_pipeline.methods.edf.sample import Sample

# Knots are evenly spaced in the normal score of a ratio's rank, which crowds them into the tails.
_KNOT_STEP = 0.2
_LAST_KNOT = 19
_MAP_KNOTS = 61
# Least rise in Φ⁻¹(PD) per unit of normal score, or of the model's score: no stretch is flat, so firms do not tie.
_CURVE_SLOPE = 0.02
_MAP_SLOPE = 0.25
_MAP_STIFFNESS = 1000.0
# A faint pull of every slope towards 0 keeps a curve finite where a ratio separates the defaults perfectly.
_SLOPE_PENALTY = 0.02


@dataclass(frozen=True)
class Curve:
    """Φ⁻¹(PD) at rising `knots`, straight between them and level beyond, with the training data about each knot."""

    knots: Floats
    probits: Floats
    statements: Floats
    defaults: Floats

    def __call__(self, values: Floats) -> Floats:
        return np.asarray(np.interp(values, self.knots, self.probits))

    def centred(self, values: Floats) -> Floats:
        """The curve less its training mean; NaN for a missing value."""
        return self(values) - self.mean

    def percentile_of(self, values: Floats) -> Floats:
        return np.asarray(np.interp(values, self.knots, self.percentiles))

    def bend(self, scores: Floats) -> Floats:
        """How far a final map lies above the score; beyond its ends, as far as at them."""
        return np.asarray(np.interp(scores, self.knots, self.probits - self.knots))

    def shifted(self, by: Floats | float) -> "Curve":
        return replace(self, probits=self.probits + by)

    @cached_property
    def shares(self) -> Floats:
        return self.statements / float(self.statements.sum())

    @cached_property
    def percentiles(self) -> Floats:
        """The share of training statements below each knot."""
        return np.cumsum(self.shares) - self.shares / 2

    @property
    def step(self) -> float:
        """A small move along the curve: a tenth of the interquartile range."""
        low, high = np.interp([0.25, 0.75], self.percentiles, self.knots)
        return float(high - low) / 10

    @cached_property
    def mean(self) -> float:
        return float((self.shares * self.probits).sum())

    @property
    def gap(self) -> float:
        """The mean of the curve over the training defaults, less that over all training statements."""
        return float((self.defaults * self.probits).sum() / max(self.defaults.sum(), 1e-12)) - self.mean

    @property
    def mean_pd(self) -> float:
        return float((self.shares * ndtr(self.probits)).sum())

    @property
    def likelihood_ratio(self) -> float:
        """Twice the log-likelihood that the curve gains over one PD for all."""
        flat = ndtri(self.defaults.sum() / self.statements.sum())
        in_defaults = self.defaults * (log_ndtr(self.probits) - log_ndtr(flat))
        in_survivors = (self.statements - self.defaults) * (log_ndtr(-self.probits) - log_ndtr(-flat))
        return float(2 * (in_defaults + in_survivors).sum())


def fit_curve(values: Floats, sample: Sample, direction: str, smoothing: float) -> Curve | None:
    """A penalised spline of default on the normal score of the ratio's rank; None if there is nothing to fit.

    The penalty is `smoothing` × ∫ curvature², so few defaults give almost a straight line and many give detail.
    """
    weight, defaulted = sample.weight, sample.defaulted
    known = np.flatnonzero(~np.isnan(values))
    levels, level = np.unique(values[known], return_inverse=True)
    cases = np.bincount(level, weight[known])
    events = np.bincount(level, weight[known] * defaulted[known])
    if len(levels) < 2 or not 0 < events.sum() < cases.sum():
        return None
    rank = (np.cumsum(cases) - cases / 2) / cases.sum()
    normal_score = ndtri(rank)
    bins = np.clip(np.rint(normal_score / _KNOT_STEP), -_LAST_KNOT, _LAST_KNOT)
    first = np.flatnonzero(np.diff(bins, prepend=-np.inf))
    statements, defaults = np.add.reduceat(cases, first), np.add.reduceat(events, first)
    middle = np.searchsorted(rank, np.add.reduceat(cases * rank, first) / statements - 1e-12)
    sign = -1.0 if direction == "falls" else 1.0
    least = -np.inf if direction == "any" else _CURVE_SLOPE
    worth = sample.statement_worth
    probits = _spline(sign * normal_score[middle], statements * worth, defaults * worth, least, smoothing, 0.0)
    return Curve(levels[middle], probits, statements, defaults)


def fit_map(scores: Floats, sample: Sample, ends: tuple[float, float]) -> Curve:
    """A strictly rising spline of default on the score, between the lowest and highest that the model can give."""
    line = identity_map(ends, Curve(scores, scores, sample.weight, sample.weight * sample.defaulted))
    worth = sample.statement_worth
    probits = _spline(line.knots, line.statements * worth, line.defaults * worth, _MAP_SLOPE, _MAP_STIFFNESS, 1.0)
    return replace(line, probits=probits)


def identity_map(ends: tuple[float, float], counted: Curve) -> Curve:
    """The map for which Φ⁻¹(EDF) is the score. Each point of `counted` is shared between the two knots beside it."""
    knots = np.linspace(*ends, _MAP_KNOTS)
    place = np.clip((counted.knots - knots[0]) / (knots[1] - knots[0]), 0, _MAP_KNOTS - 1)
    left = np.minimum(place.astype(np.int64), _MAP_KNOTS - 2)

    def shared(amount: Floats) -> Floats:
        right = amount * (place - left)
        return np.asarray(np.bincount(left, amount - right, _MAP_KNOTS) + np.bincount(left + 1, right, _MAP_KNOTS))

    return Curve(knots, knots, shared(counted.statements), shared(counted.defaults))


def _spline(axis: Floats, cases: Floats, events: Floats, least: float, smoothing: float, usual: float) -> Floats:
    """Φ⁻¹(PD) at each point of `axis`. The coefficients are a level and each stretch's slope, at least `least`."""
    size = len(axis)
    gaps = np.diff(axis)
    widths = np.abs(gaps)
    climbs = gaps[:, None] * (np.arange(size) > np.arange(size - 1)[:, None])
    design = np.vstack([np.ones(size), climbs - climbs[:, [int(np.argmax(events))]]])
    bends = np.diff(np.eye(size)[1:], axis=0)
    penalty = smoothing * np.einsum("i,ik,il->kl", 2 / (widths[:-1] + widths[1:]), bends, bends)
    penalty += np.diag(np.r_[0, _SLOPE_PENALTY * widths])
    start = np.r_[ndtri(events.sum() / cases.sum()), np.zeros(size - 1)]
    coefficients = fit_probit(
        np.hstack([design, design]),
        np.arange(2 * size) < size,
        np.r_[events, np.maximum(cases - events, 0)],
        start,
        np.r_[-np.inf, np.full(size - 1, least)],
        penalty,
        np.r_[0, np.full(size - 1, usual)],
        tolerance=1e-4,
    )
    return index_of(coefficients, design)
