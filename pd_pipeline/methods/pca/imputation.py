"""Filling missing indicators by linear regression on the others. Paper: section 3."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.linear_model import LinearRegression

from pd_pipeline.core.arrays import Floats, Integers, Mask

# Relative to its size, a column that varies by less than this is constant but for rounding.
CONSTANT = 1e-12


class Regression(NamedTuple):
    predictors: list[int]
    slopes: Floats
    intercept: float
    residual_variance: float


def is_constant(values: Floats) -> bool:
    return bool(values.max() - values.min() <= CONSTANT * np.abs(values).max())


def _patterns(values: Floats) -> Iterator[tuple[Mask, Integers]]:
    """Each set of columns that some rows have, with those rows."""
    present = ~np.isnan(values)
    for rows in pd.DataFrame(present).groupby(list(range(present.shape[1]))).indices.values():
        yield present[rows[0]], np.asarray(rows)


class Imputer:
    """Least squares of a missing indicator on those that its statement has, over the statements that have them all.

    Where such statements are too few, the predictor reported least often is dropped, and so on; with none left there
    is no value. Each column of the sample must vary.
    """

    def __init__(self, sample: Floats, min_rows: int) -> None:
        self._min_rows = min_rows
        size = np.nanmax(np.abs(sample), axis=0)
        self._centre = np.nanmean(sample / size, axis=0) * size
        self._spread = np.nanstd(sample / size, axis=0) * size
        self._scores, self._present = self._standard(sample), ~np.isnan(sample)
        self._reported = self._present.sum(axis=0)
        self._regressions: dict[tuple[int, ...], Regression] = {}

    def _standard(self, values: Floats) -> Floats:
        scores: Floats = (values - self._centre) / self._spread
        return scores

    def _regression(self, target: int, predictors: list[int]) -> Regression | None:
        key = (target, *predictors)
        if predictors and key not in self._regressions:
            rows = self._scores[:, key][self._present[:, key].all(axis=1)]
            if len(rows) < max(self._min_rows, len(predictors) + 2):
                return self._regression(target, predictors[:-1])
            line = LinearRegression().fit(rows[:, 1:], rows[:, 0])
            errors = rows[:, 0] - rows[:, 1:] @ line.coef_ - line.intercept_
            variance = float(errors @ errors / (len(rows) - line.rank_ - 1))
            self._regressions[key] = Regression(predictors, line.coef_, float(line.intercept_), variance)
        return self._regressions.get(key)

    def _fill(self, values: Floats) -> tuple[Floats, Floats]:
        """Standard scores with the gaps filled, and per column the sum of the filled values' residual variances."""
        scores = self._standard(values)
        unexplained = np.zeros(values.shape[1])
        for pattern, rows in _patterns(values):
            known = sorted(np.flatnonzero(pattern).tolist(), key=lambda column: -self._reported[column])
            for target in np.flatnonzero(~pattern).tolist():
                if regression := self._regression(target, known):
                    # Term by term: a matrix product would round a row differently beside other rows.
                    terms = zip(regression.predictors, regression.slopes, strict=True)
                    scores[rows, target] = regression.intercept + sum(slope * scores[rows, x] for x, slope in terms)
                    unexplained[target] += regression.residual_variance * len(rows)
        return scores, unexplained

    def fill(self, values: Floats) -> Floats:
        """The values with each gap filled, or left NaN where no regression can be had."""
        return np.where(np.isnan(values), self._fill(values)[0] * self._spread + self._centre, values)

    def moments(self, sample: Floats) -> tuple[Floats, Floats, Floats]:
        """The means, standard deviations and correlation matrix of the filled sample.

        Filled values lie exactly on their regression, which would overstate correlations and could make indicators
        collinear. So each one's residual variance is added back (Buck's method). A gap that no regression fills
        counts as the mean, with the indicator's whole variance.
        """
        scores, unexplained = self._fill(sample)
        unexplained += np.isnan(scores).sum(axis=0)
        scores = np.nan_to_num(scores)
        covariance = np.atleast_2d(np.cov(scores, rowvar=False)) + np.diag(unexplained / (len(sample) - 1))
        deviations = np.sqrt(np.diag(covariance))
        correlation = covariance / np.outer(deviations, deviations)
        return scores.mean(axis=0) * self._spread + self._centre, deviations * self._spread, correlation
