"""How well a risk measure separates defaults from survivors."""

import numpy as np
from numpy.typing import ArrayLike


def accuracy_ratio(risk: ArrayLike, events: ArrayLike, cases: ArrayLike = 1) -> float:
    """AR = 2 × AUC − 1, ties counting half; NaN without both outcomes.

    Each element is one case with `events` 0 or 1, or a group of `cases` that share a risk.
    """
    _, level = np.unique(np.asarray(risk, dtype=float), return_inverse=True)
    defaulted = np.asarray(events, dtype=float)
    bad = np.bincount(level, weights=defaulted)
    good = np.bincount(level, weights=np.asarray(cases, dtype=float) - defaulted)
    pairs = bad.sum() * good.sum()
    return float(2 * (bad @ (np.cumsum(good) - good / 2)) / pairs - 1) if pairs else float("nan")
