"""Filling missing indicators by linear regression on the others."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# Relative to its size, a column that varies by less than this is constant but for rounding.
CONSTANT = 1e-12


def is_constant(values: Floats) -> bool:
    return bool(values.max() - values.min() <= CONSTANT * np.abs(values).max())


def _patterns(values: Floats) -> Iterator[tuple[Mask, Indices]]:
    """Each set of columns that some rows have, with those rows."""
    present = ~np.isnan(values)
    codes = np.zeros(len(values), dtype=np.int64)
    for column in present.T:
        codes = codes * 2 + column
    order = np.argsort(codes, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if len(order) else ():
        yield present[rows[0]], rows


class Imputer:
    """Least squares of a missing indicator on those that its statement has, over the statements that have them all.

    Where such statements are too few, the predictor reported least often is dropped, and so on; with none left there
    is no value. Each column of the sample must vary. Sums of products are kept per pattern of missing values, so a
    regression does not pass over the rows again.
    """

    def __init__(self, sample: Floats, min_rows: int) -> None:
        self._min_rows = min_rows
        size = np.nanmax(np.abs(sample), axis=0)
        self._centre = np.nanmean(sample / size, axis=0) * size
        self._spread = np.nanstd(sample / size, axis=0) * size
        self._reported = (~np.isnan(sample)).sum(axis=0)
        present, products = [], []
        for pattern, rows in _patterns(sample):
            design = np.column_stack([np.nan_to_num(self._standard(sample[rows])), np.ones(len(rows))])
            present.append(pattern)
            products.append(design.T @ design)
        self._present, self._products = np.array(present), np.array(products)

    def _standard(self, values: Floats) -> Floats:
        scores: Floats = (values - self._centre) / self._spread
        return scores

    def _regression(self, target: int, pattern: Mask) -> tuple[list[int], Floats, float] | None:
        """The predictors, their coefficients followed by the intercept, and the residual variance."""
        predictors = sorted(np.flatnonzero(pattern).tolist(), key=lambda column: -self._reported[column])
        while predictors:
            products = self._products[self._present[:, [target, *predictors]].all(axis=1)].sum(axis=0)
            rows = products[-1, -1]
            if rows >= max(self._min_rows, len(predictors) + 2):
                means = products[-1] / rows
                scatter = products - rows * np.outer(means, means)
                slopes, _, rank, _ = np.linalg.lstsq(
                    scatter[np.ix_(predictors, predictors)], scatter[predictors, target], rcond=1e-12
                )
                residual = max(scatter[target, target] - slopes @ scatter[predictors, target], 0) / (rows - rank - 1)
                return predictors, np.append(slopes, means[target] - slopes @ means[predictors]), float(residual)
            predictors.pop()
        return None

    def _fill(self, values: Floats) -> tuple[Floats, Floats]:
        """Standard scores with the gaps filled, and per column the sum of the filled values' residual variances."""
        scores = self._standard(values)
        unexplained = np.zeros(values.shape[1])
        for pattern, rows in _patterns(values):
            for target in np.flatnonzero(~pattern).tolist():
                if (regression := self._regression(target, pattern)) is None:
                    continue
                predictors, coefficients, residual = regression
                # Term by term: a matrix product would round a row differently beside other rows.
                estimate = np.full(len(rows), coefficients[-1])
                for predictor, slope in zip(predictors, coefficients, strict=False):
                    estimate += slope * scores[rows, predictor]
                scores[rows, target] = estimate
                unexplained[target] += residual * len(rows)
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
