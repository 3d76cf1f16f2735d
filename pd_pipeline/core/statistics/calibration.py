"""Whether probabilities match outcomes. Each element is a group of `cases` with one PD, of which `events` defaulted."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pd_pipeline.core.arrays import Floats, Integers
from pd_pipeline.core.statistics.power import as_weighted_cases

# A PD of exactly 0 or 1, which the indices give, would make one case's log loss or χ² infinite.
_MARGIN = 1e-6
# The points at which a standard normal variable is integrated.
_SCORES = np.linspace(-7, 7, 141)


def inside(pd: ArrayLike) -> Floats:
    return np.asarray(np.clip(np.asarray(pd, dtype=float), _MARGIN, 1 - _MARGIN))


def brier_score(pd: ArrayLike, events: Floats, cases: Floats) -> float:
    from sklearn import metrics

    outcomes, forecasts, weights = as_weighted_cases(pd, events, cases)
    return float(metrics.brier_score_loss(outcomes, forecasts, sample_weight=weights, labels=[0, 1], pos_label=1))


def log_loss(pd: ArrayLike, events: Floats, cases: Floats) -> float:
    from sklearn import metrics

    outcomes, forecasts, weights = as_weighted_cases(inside(pd), events, cases)
    return float(metrics.log_loss(outcomes, forecasts, sample_weight=weights, labels=[0, 1]))


def binomial_p_value(pd: ArrayLike, events: ArrayLike, cases: ArrayLike) -> Floats:
    """The chance of at least this many defaults if the PD is right and defaults are independent."""
    return np.asarray(
        special.bdtrc(np.asarray(events, dtype=int) - 1, np.asarray(cases, dtype=int), np.asarray(pd, float))
    )


def conditional_pd(pd: ArrayLike, economy: ArrayLike, correlation: float) -> Floats:
    """Vasicek's PD given the economy's factor Z: Φ((Φ⁻¹(PD) − √ρ Z) ÷ √(1 − ρ))."""
    shifted = special.ndtri(np.asarray(pd, dtype=float)) - np.sqrt(correlation) * np.asarray(economy, dtype=float)
    return np.asarray(special.ndtr(shifted / np.sqrt(1 - correlation)))


def correlated_p_value(pd: ArrayLike, events: ArrayLike, cases: ArrayLike, correlation: float) -> Floats:
    """The chance of at least this many defaults if the PD is right and all cases share one factor (Vasicek).

    There are d or more defaults when the d-th lowest of n uniform draws, which is Beta(d, n − d + 1), lies below the
    conditional PD. Integrating over that draw instead of the factor stays accurate for any n.
    """
    if correlation == 0:
        return binomial_p_value(pd, events, cases)
    forecast, bad, total = (np.asarray(values, dtype=float)[..., None] for values in (pd, events, cases))
    draws = special.betaincinv(np.maximum(bad, 1), total - np.maximum(bad, 1) + 1, special.ndtr(_SCORES))
    gap = special.ndtri(inside(forecast)) - np.sqrt(1 - correlation) * special.ndtri(draws)
    chances = np.where(bad > 0, special.ndtr(gap / np.sqrt(correlation)), 1)
    return np.asarray(np.average(chances, axis=-1, weights=np.exp(-(_SCORES**2) / 2)).clip(0, 1))


def jeffreys_p_value(pd: ArrayLike, events: ArrayLike, cases: ArrayLike) -> Floats:
    """The posterior chance, from Jeffreys' prior, that the true default rate is no higher than the PD."""
    bad, total = np.asarray(events, dtype=float), np.asarray(cases, dtype=float)
    return np.asarray(special.betainc(bad + 0.5, total - bad + 0.5, np.asarray(pd, dtype=float)))


def hosmer_lemeshow(pd: Floats, events: Floats, cases: Floats) -> tuple[float, float]:
    """χ² and its p-value. The PDs were not fitted to these outcomes, so every group is a degree of freedom."""
    forecast = inside(pd)
    statistic = float(np.sum((events - cases * forecast) ** 2 / (cases * forecast * (1 - forecast))))
    return statistic, float(special.chdtrc(len(forecast), statistic))


def equal_groups(pd: Floats, cases: Floats, groups: int) -> Integers:
    """Number the elements' groups from 0, safest first: of about equal size, with equal PDs kept together."""
    _, level = np.unique(pd, return_inverse=True)
    at_level = np.bincount(level, weights=cases)
    middle = (np.cumsum(at_level) - at_level / 2) / cases.sum()
    return np.unique(np.floor(middle * groups), return_inverse=True)[1][level]


def pluto_tasche(events: Floats, cases: Floats, confidence: float, correlation: float = 0) -> Floats:
    """The most prudent PD of each grade, safest first (Pluto and Tasche, 2005).

    A grade is pooled with all worse ones, and gets the highest PD at which no more defaults than were seen has a
    chance of 1 − confidence. Where that would fall from one grade to the next, the higher bound is carried on.
    With a correlation, defaults share one factor, as in their section on correlated default events.
    """
    bad, total = np.cumsum(events[::-1])[::-1], np.cumsum(cases[::-1])[::-1]
    bounds = np.where(bad < total, special.betaincinv(bad + 1, np.maximum(total - bad, 1), confidence), 1.0)
    if correlation:
        from scipy.optimize import brentq

        def shortfall(pd: float, grade: int) -> float:
            return float(correlated_p_value(pd, bad[grade] + 1, total[grade], correlation)) - confidence

        for grade in np.flatnonzero(bad < total).tolist():
            within = shortfall(0, grade) < 0 < shortfall(1, grade)
            bounds[grade] = brentq(shortfall, 0, 1, args=(grade,)) if within else bounds[grade]
    return np.maximum.accumulate(bounds)


def stability_index(before: Floats, after: Floats) -> float:
    """Σ (a − b) ln(a ÷ b) over the classes' shares; a class that is empty on one side counts half a case there."""
    old, new = np.maximum(before, 0.5) / before.sum(), np.maximum(after, 0.5) / after.sum()
    return float(np.sum((new - old) * np.log(new / old)))
