"""A model for one horizon, its JSON form, and how it scores. Paper: 3."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from pd_pipeline.core.arrays import Floats, Mask
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import Curve
from pd_pipeline.methods.edf.imputation import Completed, Moments, complete
from pd_pipeline.methods.edf.probit import index_of
from pd_pipeline.methods.edf.sample import Sample
from pd_pipeline.methods.edf.settings import EdfSettings

Values = Mapping[str, Floats]

_FORMAT = 2
_HIGHEST_EDF = 0.999
# Standard deviations of Φ⁻¹(EDF): what no model of ratios knows, and what each value beyond a curve's ends adds.
_MODEL_ERROR = 0.1
_NOVELTY_ERROR = 0.2


@dataclass(frozen=True)
class Trial:
    """How a ratio fared in selection. `reason` says why it was left out."""

    ratio: Definition
    defaults: int
    signal: float | None = None
    gain: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class RatioTerm:
    """A ratio in the model. Its contribution is weight × (curve − the curve's mean).

    `seen` is the range of values that it was learnt on, where the curve has since been moved to other values.
    """

    ratio: Definition
    curve: Curve
    weight: float
    seen: tuple[float, float] | None = None

    @property
    def range(self) -> tuple[float, float]:
        return self.seen or (float(self.curve.knots[0]), float(self.curve.knots[-1]))

    def is_novel(self, values: Values) -> Mask:
        low, high = self.range
        # The margin covers the digits that a stored model has lost.
        value, margin = values[self.ratio.name], 1e-5 * max(abs(low), abs(high))
        return np.asarray((value < low - margin) | (value > high + margin))


@dataclass(frozen=True)
class Training:
    """What there was to learn from. `banks` counts the firms of either kind. `default_rate` is the share of statements
    followed by a default.
    """

    statements: int = 0
    banks: int = 0
    defaults: int = 0
    default_rate: float | None = None
    first_date: str | None = None
    last_date: str | None = None


def transform(terms: Sequence[RatioTerm], values: Values) -> Floats:
    """A row per ratio, with NaN where it is missing. Paper: 3.1."""
    return np.vstack([term.curve.centred(values[term.ratio.name]) for term in terms])


def score_range(intercept: float, terms: Sequence[RatioTerm]) -> tuple[float, float]:
    reach = [term.weight * term.curve.centred(term.curve.knots) for term in terms]
    return intercept + sum(map(min, reach)), intercept + sum(map(max, reach))


@dataclass(frozen=True)
class Probit:
    """score = intercept + Σ contributions, and EDF by `calibration`.

    With x a 1 followed by the contributions, x' `uncertainty` x is the variance of the score from estimation.
    `gaps` has, for each transformed ratio, the training defaults' mean less the mean of all training statements.
    """

    intercept: float
    terms: tuple[RatioTerm, ...]
    moments: Moments
    uncertainty: Floats
    calibration: Curve
    mean_edf: float
    minimum_edf: float
    gaps: Floats | None = None

    @property
    def ratios(self) -> list[Definition]:
        return [term.ratio for term in self.terms]

    @property
    def weights(self) -> Floats:
        return np.array([term.weight for term in self.terms])

    @property
    def importance(self) -> Floats:
        """Each ratio's part in lifting the defaults' mean score above everyone's; 0 if it does not lift it.

        A prior does not come with its statements, so its means are taken from the counts along its curves.
        """
        gaps = np.array([term.curve.gap for term in self.terms]) if self.gaps is None else self.gaps
        lifts = np.maximum(self.weights * gaps, 1e-12)
        return lifts / float(lifts.sum())

    def measured_on(self, sample: Sample) -> "Probit":
        """With the `gaps` of this training sample."""
        transformed = self.completed(sample.values).transformed
        among_defaults = np.average(transformed, axis=1, weights=sample.weight * sample.defaulted)
        return replace(self, gaps=among_defaults - np.average(transformed, axis=1, weights=sample.weight))

    @property
    def signature(self) -> list[object]:
        """What tells models apart, without the later digits that another processor may change."""
        points = [np.r_[t.weight, t.curve.knots[::8], t.curve.probits[::8]] for t in self.terms]
        numbers = np.concatenate([[self.intercept, self.minimum_edf], self.calibration.probits[::8], *points])
        return [*map(vars, self.ratios), rounded(np.round(numbers, 9), 4).tolist()]

    def completed(self, values: Values) -> Completed:
        return complete(transform(self.terms, values), self.moments, self.weights)

    def score(self, ratios: Completed) -> Floats:
        return self.intercept + index_of(self.weights, ratios.transformed)

    def coverage(self, ratios: Completed) -> Floats:
        """The share of the score's variance that each statement's known ratios explain."""
        whole = self.weights @ self.moments.covariance @ self.weights
        return np.asarray(np.round(np.clip(1 - ratios.unexplained / whole, 0, 1), 9))

    def covers(self, values: Values, ratios: Completed, settings: EdfSettings) -> Mask:
        """Which statements have enough of the ratios, by what they explain and by number."""
        share = np.mean([~np.isnan(values[ratio.name]) for ratio in self.ratios], axis=0)
        return np.asarray((self.coverage(ratios) >= settings.min_coverage) & (share >= settings.min_ratio_share))

    def error(self, values: Values, ratios: Completed) -> Floats:
        """The standard error of Φ⁻¹(EDF): from estimation, from missing ratios, and from values never seen."""
        x = np.vstack([np.ones(len(ratios.unexplained)), self.weights[:, None] * ratios.transformed])
        estimation = np.einsum("ki,ki->i", np.einsum("kl,li->ki", self.uncertainty, x), x)
        novel = sum(term.is_novel(values) for term in self.terms)
        return np.asarray(np.sqrt(estimation + ratios.unexplained + novel * _NOVELTY_ERROR**2 + _MODEL_ERROR**2))

    def edf(self, scores: Floats) -> Floats:
        """The map, bent towards `minimum_edf` rather than cut off at it, so that it still rises strictly."""
        return np.asarray(np.hypot(self.minimum_edf, _HIGHEST_EDF * ndtr(self.calibration(scores))))

    def anchored(self, rate: float) -> "Probit":
        """Shift the map so that the training statements' mean EDF is `rate`."""
        wanted = min(rate * self.calibration.mean_pd / self.mean_edf, _HIGHEST_EDF)
        shift = shift_to(wanted, self.calibration.probits, self.calibration.shares)
        return replace(self, calibration=self.calibration.shifted(shift), mean_edf=rate)


def shift_to(rate: float, probits: Floats, shares: Floats) -> float:
    """What must be added to the probits for their mean PD to be `rate`."""
    reach = 10 + float(np.abs(probits).max())
    return float(brentq(lambda shift: float((shares * ndtr(probits + shift)).sum()) - rate, -4 * reach, reach))


def rounded(numbers: Floats, digits: int) -> Floats:
    """To this many significant digits."""
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.maximum(np.abs(numbers), 1e-200))))
    return np.asarray(np.rint(numbers * scale) / scale)


@dataclass(frozen=True)
class Horizon:
    """The outcome of fitting for a horizon: a probit, or the reason why there is none."""

    years: int
    training: Training
    trials: tuple[Trial, ...] = ()
    probit: Probit | None = None
    reason: str | None = None

    def to_json(self, digits: int = 10) -> str:
        def plain(value: Any) -> object:
            if isinstance(value, np.ndarray):
                return rounded(value, digits).tolist()
            return {field.name: getattr(value, field.name) for field in fields(value)}

        return json.dumps({"format": _FORMAT, **vars(self)}, default=plain, separators=(",", ":"))

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Horizon":
        def arrays(lists: dict[str, Any]) -> dict[str, Floats]:
            return {name: np.array(values, dtype=float) for name, values in lists.items()}

        probit = stored["probit"]
        if probit:
            terms = [
                RatioTerm(Definition(**t["ratio"]), Curve(**arrays(t["curve"])), t["weight"], t.get("seen"))
                for t in probit["terms"]
            ]
            parts = {"moments": Moments(**arrays(probit["moments"])), "uncertainty": np.array(probit["uncertainty"])}
            parts |= {"terms": tuple(terms), "calibration": Curve(**arrays(probit["calibration"]))}
            parts["gaps"] = probit.get("gaps") and np.array(probit["gaps"])
            probit = Probit(**probit | parts)
        trials = tuple(Trial(**trial | {"ratio": Definition(**trial["ratio"])}) for trial in stored["trials"])
        return Horizon(stored["years"], Training(**stored["training"]), trials, probit, stored["reason"])
