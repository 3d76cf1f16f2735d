"""The statements that a model learns from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pd_pipeline.core.arrays import Floats, Integers, Mask
from pd_pipeline.methods.edf.catalogue import Definition

# Survivors are thinned within these bands of their most extreme ratio, so that the tails keep their detail.
_TAILS = (0.001, 0.005, 0.03)
_SURVIVORS_PER_BAND = 8000
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Sample:
    """One element per statement, in order of date and firm. `day` counts from 1970; a missing value is NaN."""

    values: dict[str, Floats]
    defaulted: Mask
    firm: Integers
    day: Integers
    weight: Floats

    def take(self, rows: Mask | Integers) -> "Sample":
        values = {name: column[rows] for name, column in self.values.items()}
        return Sample(values, self.defaulted[rows], self.firm[rows], self.day[rows], self.weight[rows])

    def defaults(self, among: Mask | None = None) -> int:
        """The number of firms that defaulted, each counted once however many statements led up to it."""
        return len(np.unique(self.firm[self.defaulted if among is None else self.defaulted & among]))

    @cached_property
    def default_rate(self) -> float:
        return float(self.weight[self.defaulted].sum() / self.weight.sum())

    @cached_property
    def statement_worth(self) -> float:
        """What a statement counts for if each default counts once: quarterly filing is not four times the evidence."""
        return self.defaults() / float(self.weight[self.defaulted].sum())

    @cached_property
    def evidence(self) -> Floats:
        return self.weight * self.statement_worth


def thin(sample: Sample, ratios: Sequence[Definition], per_band: int | None = None) -> Sample:
    """Keep every default and a weighted, evenly spread share of the survivors. A small sample is kept whole."""
    size, per_band = len(sample.weight), per_band or _SURVIVORS_PER_BAND
    if size <= per_band * (len(_TAILS) + 1):
        return sample
    probe = _spread(size, 4 * per_band)
    depth = np.zeros(size, dtype=np.int8)
    for ratio in ratios:
        values, direction = sample.values[ratio.name], ratio.direction
        known = np.sort(values[probe])
        known = known[~np.isnan(known)]
        for band, tail in enumerate(reversed(_TAILS) if len(known) else (), start=1):
            place = int(tail * len(known))
            if direction != "rises":
                np.maximum(depth, (values < known[place]) * np.int8(band), out=depth)
            if direction != "falls":
                np.maximum(depth, (values > known[-1 - place]) * np.int8(band), out=depth)
    depth[sample.defaulted] = -1
    scale = sample.defaulted.astype(float)
    for band in range(len(_TAILS) + 1):
        members = np.flatnonzero(depth == band)
        kept = members[_spread(len(members), per_band)]
        scale[kept] = len(members) / max(len(kept), 1)
    rows = np.flatnonzero(scale)
    thinned = sample.take(rows)
    return replace(thinned, weight=thinned.weight * scale[rows])


def _spread(size: int, wanted: int) -> Integers:
    """One position in each of `wanted` equal stretches, at a varying offset so that no period in the rows is hit."""
    if size <= wanted:
        return np.arange(size)
    edges = np.arange(wanted + 1) * size // wanted
    return np.asarray(edges[:-1] + (np.arange(wanted) * _GOLDEN_RATIO % 1 * np.diff(edges)).astype(np.int64))
