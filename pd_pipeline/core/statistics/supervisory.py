"""The tests of rating systems that the European Central Bank asks banks to report.

Source: its "Instructions for reporting the validation results of internal models", February 2019. Grades run from the
best to the worst. A migration matrix holds counts, with a row for each grade at the start of the year.
"""

import numpy as np
from scipy.special import ndtr

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.statistics.delong import area_and_error


def power_decline_p_value(first_area: float, risk: Floats, events: Floats, cases: Floats) -> float:
    """1 − Φ((AUC then − AUC now) ÷ the standard error of AUC now). A small one says that the power has fallen."""
    area, error = area_and_error(risk, events, cases)
    return float(ndtr((area - first_area) / error)) if error > 0 else np.nan


def weighted_bandwidths(moves: Floats) -> tuple[float, float]:
    """How far the downgrades went, and how far the upgrades, each as a share of the farthest move from their grade."""
    start, end = np.indices(moves.shape)
    farthest = np.maximum(start, len(moves) - 1 - start)

    def bandwidth(counts: Floats) -> float:
        return float((np.abs(start - end) * counts).sum() / (farthest * counts).sum()) if counts.any() else np.nan

    return bandwidth(np.triu(moves, 1)), bandwidth(np.tril(moves, -1))


def migration_p_values(moves: Floats) -> Floats:
    """For each move, Φ(z) of its share against that of the move one grade shorter; NaN where z is not defined.

    A longer move should be the rarer one. A small value says that it is the commoner.
    """
    start, end = np.indices(moves.shape)
    totals = moves.sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        longer = moves / totals
        shorter = longer[start, end + np.sign(start - end)]
        variance = (longer * (1 - longer) + shorter * (1 - shorter) + 2 * longer * shorter) / totals
        return np.where((start != end) & (variance > 0), ndtr((shorter - longer) / np.sqrt(variance)), np.nan)


def variation(counts: Floats) -> float:
    """The coefficient of variation of the grades' shares: √(K Σ (share − 1/K)²)."""
    return float(np.sqrt(len(counts) * ((counts / counts.sum() - 1 / len(counts)) ** 2).sum()))


def herfindahl(counts: Floats) -> float:
    """1 + ln((CV² + 1) ÷ K) ÷ ln K: 0 if all grades are equally full, and 1 if one holds everything."""
    return float(1 + np.log((variation(counts) ** 2 + 1) / len(counts)) / np.log(len(counts)))


def concentration_p_value(first: Floats, now: Floats) -> float:
    """A small one says that the grades are more crowded now than they were at first."""
    then, today = variation(first), variation(now)
    return float(ndtr(-np.sqrt(len(now) - 1) * (today - then) / np.sqrt(today**2 * (0.5 + today**2)))) if today else 1.0
