"""How well a risk measure separates defaults from survivors."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _by_level(risk: ArrayLike, events: ArrayLike, cases: ArrayLike) -> tuple[Floats, Floats]:
    """The defaults and the survivors at each distinct risk, safest first."""
    _, level = np.unique(np.asarray(risk, dtype=float), return_inverse=True)
    defaulted = np.asarray(events, dtype=float)
    bad = np.bincount(level, weights=defaulted)
    good = np.bincount(level, weights=np.asarray(cases, dtype=float) - defaulted)
    return bad.astype(float), good.astype(float)


def accuracy_ratio(risk: ArrayLike, events: ArrayLike, cases: ArrayLike = 1) -> float:
    """AR = 2 × AUC − 1, ties counting half; NaN without both outcomes.

    Each element is one case with `events` 0 or 1, or a group of `cases` that share a risk.
    """
    bad, good = _by_level(risk, events, cases)
    pairs = bad.sum() * good.sum()
    return float(2 * (bad @ (np.cumsum(good) - good / 2)) / pairs - 1) if pairs else float("nan")


def caught_shares(risk: ArrayLike, events: ArrayLike, cases: ArrayLike) -> tuple[Floats, Floats]:
    """The shares of all defaults and of all survivors that are at least as risky as each level, riskiest first."""
    bad, good = _by_level(risk, events, cases)
    return np.cumsum(bad[::-1]) / bad.sum(), np.cumsum(good[::-1]) / good.sum()


def kolmogorov_smirnov(risk: ArrayLike, events: ArrayLike, cases: ArrayLike) -> float:
    """The most by which the defaults' share exceeds the survivors' above any level, so 0 for a reversed ranking."""
    bad, good = caught_shares(risk, events, cases)
    return max(float(np.max(bad - good)), 0.0)
