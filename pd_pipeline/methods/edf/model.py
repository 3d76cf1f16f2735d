"""A fitted model, its JSON form, and how it scores."""

import json
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cached_property
from importlib.resources import files
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.curves import Curve
from pd_pipeline.methods.edf.probit import Floats
from pd_pipeline.methods.edf.sample import Mask
from pd_pipeline.methods.edf.settings import EdfSettings

BUNDLED = "bundled"
_FORMAT = 1
_HIGHEST_EDF = 0.999


@dataclass(frozen=True)
class Trial:
    """How a ratio fared in selection. `reason` says why it was left out."""

    ratio: Definition
    defaults: int
    signal: float | None = None
    gain: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Term:
    """A ratio in the model."""

    ratio: Definition
    curve: Curve
    weight: float
    importance: float

    def contribution(self, values: Floats) -> Floats:
        return self.weight * self.curve.centred(values)


@dataclass(frozen=True)
class Training:
    """What there was to learn from. `default_rate` is the share of statements followed by a default."""

    statements: int
    banks: int
    defaults: int
    default_rate: float | None
    first_date: str | None
    last_date: str | None


@dataclass(frozen=True)
class Probit:
    """One horizon's model: score = intercept + Σ contributions, and EDF by `calibration`."""

    intercept: float
    terms: tuple[Term, ...]
    calibration: Curve
    mean_edf: float
    minimum_edf: float

    def score(self, values: dict[str, Floats]) -> Floats:
        return np.asarray(sum((term.contribution(values[term.ratio.name]) for term in self.terms), self.intercept))

    def coverage(self, values: dict[str, Floats]) -> Floats:
        """The share of the model's importance that each statement's known ratios carry."""
        return np.round(sum(term.importance * ~np.isnan(values[term.ratio.name]) for term in self.terms), 9)

    def covers(self, values: dict[str, Floats], settings: EdfSettings) -> Mask:
        """Which statements have enough of the ratios, by importance and by number."""
        share = np.mean([~np.isnan(values[term.ratio.name]) for term in self.terms], axis=0)
        return np.asarray((self.coverage(values) >= settings.min_coverage) & (share >= settings.min_ratio_share))

    def edf(self, scores: Floats) -> Floats:
        """The map, bent towards `minimum_edf` rather than cut off at it, so that it still rises strictly."""
        return np.asarray(np.hypot(self.minimum_edf, _HIGHEST_EDF * ndtr(self.calibration(scores))))

    def anchored(self, rate: float) -> "Probit":
        """Shift the map so that the training statements' mean EDF is `rate`."""
        probits, shares = self.calibration.probits, self.calibration.shares
        wanted = min(rate * self.calibration.mean_pd / self.mean_edf, _HIGHEST_EDF)
        reach = 10 + float(np.abs(probits).max())
        shift = brentq(lambda shift: float((shares * ndtr(probits + shift)).sum()) - wanted, -4 * reach, reach)
        return replace(self, calibration=replace(self.calibration, probits=probits + shift), mean_edf=rate)


@dataclass(frozen=True)
class Horizon:
    """The outcome of fitting for a horizon: a probit, or the reason why there is none."""

    years: int
    training: Training
    trials: tuple[Trial, ...] = ()
    probit: Probit | None = None
    reason: str | None = None

    def to_json(self) -> str:
        return json.dumps({"format": _FORMAT, **asdict(self)}, default=np.ndarray.tolist, separators=(",", ":"))

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Horizon":
        def curve(points: dict[str, list[float]]) -> Curve:
            return Curve(**{name: np.array(values, dtype=float) for name, values in points.items()})

        def with_ratio(item: dict[str, Any]) -> dict[str, Any]:
            return item | {"ratio": Definition(**item["ratio"])}

        probit = stored["probit"]
        if probit:
            terms = tuple(Term(**with_ratio(term | {"curve": curve(term["curve"])})) for term in probit["terms"])
            probit = Probit(**probit | {"terms": terms, "calibration": curve(probit["calibration"])})
        trials = tuple(Trial(**with_ratio(trial)) for trial in stored["trials"])
        return Horizon(stored["years"], Training(**stored["training"]), trials, probit, stored["reason"])


@dataclass(frozen=True)
class Model:
    """The one-year and the five-year horizon. `as_of` is None for the bundled model."""

    one_year: Horizon
    five_years: Horizon
    as_of: date | None

    @property
    def horizons(self) -> tuple[Horizon, Horizon]:
        return self.one_year, self.five_years

    @property
    def curves(self) -> dict[Definition, Curve]:
        """The ratios that either horizon uses, each with its one-year curve if it has one."""
        found: dict[Definition, Curve] = {}
        for horizon in self.horizons:
            for term in horizon.probit.terms if horizon.probit else ():
                found.setdefault(term.ratio, term.curve)
        return found

    @property
    def ratios(self) -> list[Definition]:
        return list(self.curves)

    @cached_property
    def model_id(self) -> str:
        origin = f"fitted-{self.as_of:%Y-%m}" if self.as_of else BUNDLED
        return f"{origin}-{fingerprint(*(horizon.to_json() for horizon in self.horizons))[:8]}"


def bundled_model() -> Model:
    stored = json.loads((files("pd_pipeline.methods.edf") / "bundled_model.json").read_text(encoding="utf-8"))
    one_year, five_years = (Horizon.from_json(horizon) for horizon in stored["horizons"])
    return Model(one_year, five_years, None)
