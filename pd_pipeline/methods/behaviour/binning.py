"""Learning a scorecard from arrays: monotone buckets for each element alone, then the points of all together."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression, minimize
from scipy.special import expit, xlogy

from pd_pipeline.core.arrays import Floats, Integers

FINE_BUCKETS = 50
MOST_BUCKETS = 10
FEWEST_ROWS = 30
SMALLEST_SHARE = 0.01
# Neighbouring buckets stay apart if that gains this much deviance: chi-squared's 5% point.
SPLIT_DEVIANCE = 3.84
# An element must gain more, since its direction and cuts were chosen to flatter it: chi-squared's 0.1% point.
ELEMENT_DEVIANCE = 10.83
# The inverse variance of a normal prior on each step in log odds. It keeps a bucket with only events finite.
RIDGE = 4.0
FOLDS = 3


@dataclass(frozen=True)
class Binning:
    """Levels 0 to `size` − 1 run from the riskiest to the safest; then come `other` and `missing`."""

    row_levels: Integers
    size: int
    bounds: list[float]
    bucket_levels: list[int]
    category_levels: dict[str, int]

    @property
    def other(self) -> int:
        return self.size

    @property
    def missing(self) -> int:
        return self.size + 1

    def levels_of(self, values: "pd.Series[Any]") -> Integers:
        """The levels of other rows."""
        if self.category_levels:
            levels = values.map(self.category_levels).fillna(self.other).to_numpy(np.intp)
        else:
            levels = np.array(self.bucket_levels)[np.searchsorted(self.bounds, values.to_numpy(float))]
        return np.where(values.isna(), self.missing, levels)


def _likelihood(events: Floats, rows: Floats) -> Floats:
    rate = events / np.maximum(rows, 1)
    return np.asarray(xlogy(events, rate) + xlogy(rows - events, 1 - rate))


def _fewest(rows: int) -> float:
    return max(FEWEST_ROWS, SMALLEST_SHARE * rows)


def _pool(events: Floats, rows: Floats, rising: bool, fewest: float, repeats: float) -> tuple[Integers, float]:
    """Pool neighbours until the event rate is monotone and every cut is earned: their groups, and the likelihood."""
    starts = isotonic_regression(events / rows, weights=rows, increasing=rising).blocks[:-1]
    while True:
        pooled_events, pooled_rows = np.add.reduceat(events, starts), np.add.reduceat(rows, starts)
        apart = _likelihood(pooled_events, pooled_rows)
        together = _likelihood(pooled_events[:-1] + pooled_events[1:], pooled_rows[:-1] + pooled_rows[1:])
        gains = 2 * (apart[:-1] + apart[1:] - together)
        thin = np.minimum(pooled_rows[:-1], pooled_rows[1:]) < fewest
        if thin.any():
            gains = np.where(thin, gains, np.inf)
        elif len(starts) == 1 or (len(starts) <= MOST_BUCKETS and gains.min() >= SPLIT_DEVIANCE * repeats):
            return np.searchsorted(starts, np.arange(len(rows)), side="right") - 1, float(apart.sum())
        starts = np.delete(starts, gains.argmin() + 1)


def round_cuts(values: Floats, count: int) -> Floats:
    """Upper bounds that cut the values into about `count` equal parts, none empty, with as few digits as will do."""
    ordered = np.sort(values)
    cuts = []
    for exact in np.unique(np.quantile(ordered, np.arange(1, count) / count, method="inverted_cdf")):
        rounded = np.array([*(float(f"{exact:.{digits}g}") for digits in range(1, 17)), exact])
        moved = np.abs(np.searchsorted(ordered, rounded, side="right") - np.searchsorted(ordered, exact, side="right"))
        cuts.append(rounded[np.argmax(moved <= len(ordered) / count / 10)])
    bounds = np.unique(cuts)
    below, first = np.unique(np.searchsorted(ordered, bounds, side="right"), return_index=True)
    return np.asarray(bounds[first[(below > 0) & (below < len(ordered))]])


def bin_numbers(values: Floats, events: Floats, repeats: float = 1) -> Binning | None:
    """Buckets whose event rate only rises or only falls, whichever fits better; None without any value."""
    known = ~np.isnan(values)
    if not known.any():
        return None
    cuts = round_cuts(values[known], FINE_BUCKETS)
    fine = np.searchsorted(cuts, values[known])
    counts = np.bincount(fine, weights=events[known]).astype(float), np.bincount(fine).astype(float)
    fits = {rising: _pool(*counts, rising, _fewest(len(values)), repeats) for rising in (False, True)}
    rising = fits[True][1] > fits[False][1]
    groups = fits[rising][0]
    size = int(groups[-1]) + 1
    levels = np.arange(size)[::-1] if rising else np.arange(size)
    row_levels = np.full(len(values), size + 1)
    row_levels[known] = levels[groups[fine]]
    return Binning(row_levels, size, cuts[np.diff(groups) > 0].tolist(), levels.tolist(), {})


def bin_categories(values: "pd.Series[str]", events: Floats, repeats: float = 1) -> Binning | None:
    """Categories in order of event rate, alike ones sharing a level; None where every category is rare."""
    codes, names = pd.factorize(values, sort=True)
    known = codes >= 0
    rows = np.bincount(codes[known], minlength=len(names)).astype(float)
    bad = np.bincount(codes[known], weights=events[known], minlength=len(names)).astype(float)
    common = np.flatnonzero(rows >= _fewest(len(values)))
    if not len(common):
        return None
    common = common[np.argsort(-bad[common] / rows[common], kind="stable")]
    groups, _ = _pool(bad[common], rows[common], rising=False, fewest=0, repeats=repeats)
    size = int(groups[-1]) + 1
    levels = np.full(len(names), size)
    levels[common] = groups
    listed = {str(names[int(code)]): int(levels[code]) for code in common}
    return Binning(np.where(known, levels[codes], size + 1), size, [], [], listed)


def is_informative(binning: Binning, events: Floats, repeats: float) -> bool:
    rows = np.bincount(binning.row_levels).astype(float)
    bad = np.bincount(binning.row_levels, weights=events).astype(float)
    gain = 2 * (_likelihood(bad, rows).sum() - _likelihood(bad.sum(keepdims=True), rows.sum(keepdims=True)).sum())
    return bool(gain / repeats >= ELEMENT_DEVIANCE + SPLIT_DEVIANCE * max(int(np.count_nonzero(rows)) - 2, 0))


def bin_values(values: "pd.Series[Any]", events: Floats, repeats: float) -> Binning | None:
    if pd.api.types.is_numeric_dtype(values):
        return bin_numbers(values.to_numpy(float), events, repeats)
    return bin_categories(values, events, repeats)


def design_effect(events: Floats, customers: Integers) -> float:
    """How many rows carry as much evidence as one independent row. A customer's months repeat each other."""
    errors = events - events.mean()
    return max(float((np.bincount(customers, weights=errors) ** 2).sum() / (errors**2).sum()), 1)


def held_out_z(values: "pd.Series[Any]", events: Floats, customers: Integers, repeats: float) -> float:
    """The evidence that buckets learnt from some customers rank the others. Each customer is one term of the sum."""
    terms = np.zeros(len(events))
    for fold in range(FOLDS):
        held = customers % FOLDS == fold
        if held.any() and (binning := bin_values(values[~held], events[~held], repeats)):
            rows = np.bincount(binning.row_levels, minlength=binning.size + 2)
            bad = np.bincount(binning.row_levels, weights=events[~held], minlength=binning.size + 2)
            rates = ((bad + FEWEST_ROWS * events[~held].mean()) / (rows + FEWEST_ROWS))[binning.levels_of(values[held])]
            if np.ptp(rates) > 0:
                terms[held] = (rates - rates.mean()) * (events[held] - events[held].mean())
    by_customer = np.bincount(customers, weights=terms)
    return float(by_customer.sum() / np.linalg.norm(by_customer)) if by_customer.any() else 0


def _design(binning: Binning) -> Floats:
    """Each level's share in each parameter: the steps between levels, centred, then `other` and `missing`.

    Centring makes an `other` or `missing` that was never seen score as the average customer.
    """
    rows = np.bincount(binning.row_levels, minlength=binning.size)[: binning.size]
    steps = np.tri(binning.size, binning.size - 1, k=-1)
    design = np.zeros((binning.size + 2, binning.size + 1))
    design[: binning.size, :-2] = steps - rows @ steps / rows.sum()
    design[binning.size :, -2:] = np.eye(2)
    return design


def fit_effects(binnings: list[Binning], events: Floats) -> list[Floats]:
    """Each level's addition to the log odds of no event, from one logistic regression in which no step is negative."""
    designs = [_design(binning) for binning in binnings]
    ends = np.cumsum([1, *(design.shape[1] for design in designs)])
    # Rows that agree in every element are fitted as one.
    patterns = np.zeros(len(events), dtype=np.intp)
    for binning in binnings:
        _, first, patterns = np.unique(
            patterns * (binning.size + 2) + binning.row_levels, return_index=True, return_inverse=True
        )
    levels = [binning.row_levels[first] for binning in binnings]
    rows, bad = np.bincount(patterns), np.bincount(patterns, weights=events)

    def effects(parameters: Floats) -> list[Floats]:
        return [design @ own for design, own in zip(designs, np.split(parameters, ends)[1:-1], strict=True)]

    def loss(parameters: Floats) -> tuple[float, Floats]:
        safety = np.full(len(rows), parameters[0])
        for own, effect in zip(levels, effects(parameters), strict=True):
            safety += effect[own]
        errors = bad - rows * expit(-safety)
        slopes = [
            design.T @ np.bincount(own, weights=errors, minlength=len(design))
            for own, design in zip(levels, designs, strict=True)
        ]
        value = (rows * np.logaddexp(0, -safety) + bad * safety).sum() + RIDGE / 2 * (parameters[1:] ** 2).sum()
        return float(value), np.concatenate([[errors.sum()], np.concatenate(slopes) + RIDGE * parameters[1:]])

    free: tuple[float | None, float | None] = (None, None)
    limits = [free]
    for binning in binnings:
        limits += [(0, None)] * (binning.size - 1) + [free, free]
    start = np.zeros(ends[-1])
    start[0] = np.log(1 / events.mean() - 1)
    return effects(minimize(loss, start, jac=True, method="L-BFGS-B", bounds=limits).x)
