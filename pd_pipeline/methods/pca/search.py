"""Finding the subset of indicators with the highest KMO, from their correlation matrix alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.pca.settings import PcaSettings

Subset = tuple[int, ...]


@dataclass(frozen=True)
class Candidate:
    subset: Subset
    kmo: float | None = None
    explained_variance: float | None = None
    reason: str | None = None


def assess(correlation: Floats, subset: Subset, tolerance: float) -> Candidate:
    """KMO = Σr² / (Σr² + Σq²) over pairs of indicators, with r their correlation and q their partial correlation."""
    matrix = correlation[np.ix_(subset, subset)]
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < tolerance:
        return Candidate(subset, reason="the indicators are collinear")
    if eigenvalues[-1] - eigenvalues[0] < tolerance:
        return Candidate(subset, reason="the indicators are uncorrelated")
    inverse = (vectors / eigenvalues) @ vectors.T
    partial = inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))
    pairs = ~np.eye(len(subset), dtype=bool)
    shared, unique = (matrix[pairs] ** 2).sum(), (partial[pairs] ** 2).sum()
    return Candidate(subset, float(shared / (shared + unique)), float(eigenvalues[-1] / len(subset)))


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    """By falling KMO; of equals the smallest subset, then the first as listed. Rounding noise decides nothing."""
    usable = [candidate for candidate in candidates if candidate.kmo is not None]
    return sorted(usable, key=lambda one: (-round(one.kmo or 0, 10), len(one.subset), one.subset))


def best(candidates: Iterable[Candidate]) -> Candidate | None:
    return next(iter(ranked(candidates)), None)


def search(correlation: Floats, required: set[int], settings: PcaSettings) -> tuple[str, list[Candidate]]:
    """The kind of search, and every candidate that it tried."""
    optional = [column for column in range(len(correlation)) if column not in required]
    sizes = range(max(settings.min_indicators - len(required), 0), len(optional) + 1)
    if sum(comb(len(optional), size) for size in sizes) > settings.max_subsets:
        return "stepwise", _stepwise(correlation, required, optional, settings)
    subsets = (tuple(sorted({*required, *extra})) for size in sizes for extra in combinations(optional, size))
    return "exhaustive", [assess(correlation, subset, settings.collinearity_tolerance) for subset in subsets]


def _stepwise(correlation: Floats, required: set[int], optional: list[int], settings: PcaSettings) -> list[Candidate]:
    """Start from every indicator not collinear with those before it; drop, add or swap one while KMO rises."""
    tried: dict[Subset, Candidate] = {}

    def attempt(sets: Iterable[set[int]]) -> list[Candidate]:
        subsets = [tuple(sorted(columns)) for columns in sets if len(columns) >= settings.min_indicators]
        for subset in subsets:
            if subset not in tried:
                tried[subset] = assess(correlation, subset, settings.collinearity_tolerance)
        return [tried[subset] for subset in subsets]

    start = sorted(required)
    for column in optional:
        wider = [*start, column]
        if np.linalg.eigvalsh(correlation[np.ix_(wider, wider)])[0] >= settings.collinearity_tolerance:
            start = wider
    attempt([{*required, *optional}])
    current = best(attempt([set(start)]))
    while current is not None:
        held = set(current.subset)
        step = best([current, *attempt(held ^ {column} for column in optional)])
        if step is current:
            swaps = (held ^ {out, new} for out in sorted(held - required) for new in optional if new not in held)
            step = best([current, *attempt(swaps)])
        current = None if step is current else step
    return list(tried.values())
