"""Turning scores into grades, and anchoring a fitted formula's scale."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pd_pipeline.core.arrays import Floats, Integers
from pd_pipeline.methods.pca.settings import OWN_FUNDS, PcaSettings

_EQUAL_TO_OWN_FUNDS = ("total_assets", "total_capital")


@dataclass(frozen=True)
class Scale:
    """A map from a formula's scores to the table of grades, on which `low` and `high` meet the two anchor scores.

    Between and beyond them, the logarithm of the table's score is linear in the logarithm of a raw score, and in a
    standardised score itself, whose zero is only the sample's mean. The published formula needs no map.
    """

    settings: PcaSettings
    low: float = 0
    high: float = 0

    @property
    def _kind(self) -> Literal["published", "raw", "standardised"]:
        return "published" if self.settings.formula == "published" else self.settings.scoring

    @property
    def _table_span(self) -> float:
        return float(np.log(self.settings.high_anchor_score / self.settings.low_anchor_score))

    def fault(self) -> str | None:
        """Why these anchors give no scale."""
        if not self.high > self.low:
            return f"no scale: the low anchor scores {self.low:.4g}, not below the high anchor's {self.high:.4g}"
        if self._kind == "raw" and self.low <= 0:
            return (
                f"no scale: the low anchor scores {self.low:.4g}, and a raw scale in logarithms must start above 0;"
                ' set pca.minimums or scoring = "standardised"'
            )
        return None

    def to_table(self, scores: Floats) -> Floats:
        """Rounded to nine decimals, so that a score which is on a bound but for rounding has the bound's grade."""
        if self._kind == "published":
            return np.round(scores, 9)
        if self._kind == "raw":
            with np.errstate(divide="ignore"):
                place = np.log(np.maximum(scores, 0) / self.low) / np.log(self.high / self.low)
        else:
            place = (scores - self.low) / (self.high - self.low)
        mapped: Floats = self.settings.low_anchor_score * np.exp(np.minimum(place * self._table_span, 100))
        return np.round(mapped, 9)

    def from_table(self, bound: float) -> float:
        if self._kind == "published":
            return bound
        place = np.log(bound / self.settings.low_anchor_score) / self._table_span
        if self._kind == "raw":
            return float(self.low * (self.high / self.low) ** place)
        return float(self.low + (self.high - self.low) * place)

    def positions(self, table_scores: Floats) -> Integers:
        """Each score's place among the grades; 1 is the best."""
        positions = np.ones(len(table_scores), dtype=np.intp)
        for grade in self.settings.grades:
            if grade.lower_score is not None:
                below = np.less if grade.includes_lower else np.less_equal
                positions += below(table_scores, grade.lower_score)
        return positions


def legal_anchors(
    name: str, loading: float, reported: dict[str, Floats], minimums: dict[str, float], quantile: float
) -> tuple[float, str, float]:
    """An indicator's low value, that value's source, and its high value.

    As in the paper these are the legal minimum and the highest value seen, and assets start at the minimum of own
    funds. An indicator that has no minimum runs from a quantile at its weak end to its best value.
    """
    values = reported[name]
    highest = float(values.max())
    if name in _EQUAL_TO_OWN_FUNDS and name not in minimums and (OWN_FUNDS in minimums or OWN_FUNDS in reported):
        name = OWN_FUNDS
    if name in minimums:
        return minimums[name], "minimum", highest
    if name == OWN_FUNDS and (reported[name] > 0).any():
        return float(np.quantile(reported[name][reported[name] > 0], quantile, method="lower")), "sample", highest
    if loading < 0:
        return float(np.quantile(values, 1 - quantile, method="higher")), "sample", float(values.min())
    return float(np.quantile(values, quantile, method="lower")), "sample", highest
