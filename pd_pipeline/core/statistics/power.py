"""How well a risk measure separates defaults from survivors.

Each element is one case with `events` 0 or 1, or a group of `cases` that share a risk.
"""

import numpy as np
from numpy.typing import ArrayLike

from pd_pipeline.core.arrays import Floats


def as_weighted_cases(values: ArrayLike, events: ArrayLike, cases: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Outcomes, values and weights for scikit-learn: a row for a group's defaults and one for its survivors."""
    bad = np.asarray(events, dtype=float)
    weights = np.concatenate([bad, np.asarray(cases, dtype=float) - bad])
    held = weights > 0
    values = np.broadcast_to(np.asarray(values, dtype=float), bad.shape)
    return np.repeat([1.0, 0.0], len(bad))[held], np.tile(values, 2)[held], weights[held]


def caught_shares(risk: ArrayLike, events: ArrayLike, cases: ArrayLike) -> tuple[Floats, Floats]:
    """The ROC curve: the shares of all defaults and of all survivors above each level of risk, riskiest first."""
    from sklearn.metrics import roc_curve

    outcomes, risks, weights = as_weighted_cases(risk, events, cases)
    if len(np.unique(outcomes)) < 2:
        return np.array([0, np.nan]), np.array([0, np.nan])
    good, bad, _ = roc_curve(outcomes, np.nan_to_num(risks), sample_weight=weights, drop_intermediate=False)
    return bad, good


def accuracy_ratio(risk: ArrayLike, events: ArrayLike, cases: ArrayLike = 1) -> float:
    """AR = 2 × AUC − 1, ties counting half; NaN without both outcomes."""
    # Rounding must not show a method that cannot rank as slightly better or worse than chance.
    return round(float(2 * np.trapezoid(*caught_shares(risk, events, cases)) - 1), 13)


def kolmogorov_smirnov(risk: ArrayLike, events: ArrayLike, cases: ArrayLike) -> float:
    """The most by which the defaults' share exceeds the survivors' above any level, so 0 for a reversed ranking."""
    bad, good = caught_shares(risk, events, cases)
    return float(np.max(bad - good))
