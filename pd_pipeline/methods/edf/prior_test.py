"""Whether the user's own defaults contradict the prior, as it stood before they updated it. Ours."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from pd_pipeline.core.arrays import Floats, Mask

_SIGNIFICANCE = 0.01
# Good and bad years alone move a default rate this many times, either way.
_CYCLE = 2.0
# The prior ranks its own firms with an accuracy ratio of 0.7 or more. Clearly below this one, it does not suit.
_LEAST_POWER = 0.5
_LEAST_DEFAULTS = 5


@dataclass(frozen=True)
class PriorTest:
    """The counts are weighted as in the update, where old statements fade."""

    expected_defaults: float
    observed_defaults: float
    accuracy_ratio: float | None

    @staticmethod
    def of(scores: Floats, defaulted: Mask, evidence: Floats) -> "PriorTest":
        level = np.unique(scores.round(9), return_inverse=True)[1]
        failed, survived = np.bincount(level, evidence * defaulted), np.bincount(level, evidence * ~defaulted)
        pairs = failed.sum() * survived.sum()
        power = float(2 * (failed * (np.cumsum(survived) - survived / 2)).sum() / pairs - 1) if pairs else None
        return PriorTest(float((evidence * ndtr(scores)).sum()), float(failed.sum()), power)

    @property
    def warning(self) -> str | None:
        observed, expected, power = self.observed_defaults, self.expected_defaults, self.accuracy_ratio
        faults = []
        # These are the two tails of a Poisson distribution, for counts that need not be whole.
        too_many = observed > 0 and gammainc(observed, expected * _CYCLE) < _SIGNIFICANCE
        if too_many or gammaincc(observed + 1, expected / _CYCLE) < _SIGNIFICANCE:
            faults.append(f"it expected {expected:.1f} recent defaults where there were {observed:.0f}")
        # With n defaults, the standard error of an accuracy ratio near 0 is 1 ÷ √(3n), and less for any other.
        if power is not None and observed >= _LEAST_DEFAULTS and power + 1.645 / np.sqrt(3 * observed) < _LEAST_POWER:
            faults.append(f"it ranks them poorly, with an accuracy ratio of {power:.2f}")
        return ", and ".join(faults) or None
