"""A category's formula and scale, as fitted to one sample, and scoring with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.pca.component import Component
from pd_pipeline.methods.pca.imputation import Imputer
from pd_pipeline.methods.pca.scale import Scale
from pd_pipeline.methods.pca.search import Candidate
from pd_pipeline.methods.pca.settings import PcaSettings


@dataclass
class Term:
    """One indicator of a formula. Its fields are columns of `pca_formulas`."""

    indicator: str
    loading: float
    indicator_kmo: float | None = None
    mean: float = np.nan
    standard_deviation: float = np.nan
    low_value: float = np.nan
    low_source: str | None = None
    high_value: float = np.nan


@dataclass
class Model:
    """As much as could be fitted. It has a `scale`, and gives ratings, exactly when it has no `reason`.

    Arrays of values have a column for each of `settings.used_indicators`. `usable` names the indicators that were
    not left out: the imputer's columns, and what the candidates' subsets index. `sensible` is the best candidate in
    which no loading has the wrong sign; it is only shown.
    """

    settings: PcaSettings
    statements: int
    missing_shares: dict[str, float] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    imputer: Imputer | None = None
    search: str | None = None
    candidates: list[Candidate] = field(default_factory=list)
    component: Component | None = None
    terms: list[Term] = field(default_factory=list)
    sensible: Candidate | None = None
    sensible_loadings: dict[str, float] = field(default_factory=dict)
    status: str | None = None
    anchor_scores: tuple[float, float] = (np.nan, np.nan)
    scale: Scale | None = None
    reason: str | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def usable(self) -> list[str]:
        return [name for name in self.settings.used_indicators if name not in self.left_out]

    @property
    def chosen(self) -> list[str]:
        return [term.indicator for term in self.terms]

    def columns(self, names: list[str]) -> list[int]:
        return [self.settings.used_indicators.index(name) for name in names]

    def is_against_sense(self, term: Term) -> bool | None:
        expected = self.settings.expected_sign(term.indicator)
        return None if expected is None else bool(term.loading < 0 if expected == "positive" else term.loading > 0)

    def fill(self, values: Floats) -> Floats:
        """The formula's indicators, a column per term, filled where they can be."""
        filled = values.copy()
        gaps = np.flatnonzero(np.isnan(values[:, self.columns(self.chosen)]).any(axis=1))
        if self.imputer and len(gaps):
            cells = np.ix_(gaps, np.array(self.columns(self.usable)))
            filled[cells] = self.imputer.fill(values[cells])
        return filled[:, self.columns(self.chosen)]

    def contributions(self, filled: Floats) -> Floats:
        loadings: Floats = np.array([term.loading for term in self.terms])
        if self.settings.scoring == "raw":
            return filled * loadings / self.settings.score_divisor
        means, deviations = np.array([(term.mean, term.standard_deviation) for term in self.terms]).T
        contributions: Floats = (filled - means) / deviations * loadings
        return contributions

    def scores(self, filled: Floats) -> Floats:
        """Added term by term, so that a row's rounding does not depend on the rows beside it."""
        total = np.zeros(len(filled))
        for column in self.contributions(filled).T:
            total += column
        return total

    def shocked(self, filled: Floats, shocks: Mapping[str, float]) -> Floats:
        """A change is relative to a value's size, so that a fall deepens a loss instead of shrinking it."""
        changes: Floats = np.array([shocks.get(name, 0.0) for name in self.chosen])
        return filled + np.abs(filled) * changes
