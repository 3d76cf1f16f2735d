"""Scoring statements under a model, and explaining the scores. Paper: 3, mode FSO."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from pd_pipeline.core.arrays import Floats, Mask
from pd_pipeline.methods.edf.history import BankHistory
from pd_pipeline.methods.edf.model import Horizon, Probit, Values
from pd_pipeline.methods.edf.settings import EdfSettings

HIGHEST_EDF = 1 - 1e-9
_DECIMALS = 10
# What extrapolation adds to the standard error of Φ⁻¹(EDF).
_EXTRAPOLATION_ERROR = 0.3


def score_tables(
    history: BankHistory, models: pd.DataFrame, due: pd.DataFrame, settings: EdfSettings
) -> dict[str, pd.DataFrame]:
    """Each statement is scored once per model, which is read from its published JSON."""
    results, details = [], []
    for model_id, keys in due.groupby("model_id"):
        texts = models.loc[models["model_id"] == model_id, "model_json"]
        probits = [probit for text in texts if (probit := Horizon.from_json(json.loads(text)).probit)]
        ratios = [ratio for probit in probits for ratio in probit.ratios]
        scores = Scores(probits, history.values(ratios, keys["statement_id"].to_numpy()), settings)
        results.append(keys.assign(**scores.results()))
        if settings.details:
            details += [keys.assign(**columns)[scores.is_scored] for columns in scores.details()]
    return {"statement_scores": pd.concat(results or [due]), "ratio_scores": pd.concat(details or [due[:0]])}


class Scores:
    """Statements under a one-year probit and perhaps a five-year one. NaN marks what has too few ratios."""

    def __init__(self, probits: list[Probit], values: Values, settings: EdfSettings) -> None:
        self.probits, self.values, self.settings = probits, values, settings
        self.completed = [probit.completed(values) for probit in probits]
        self.is_scored = probits[0].covers(values, self.completed[0], settings)
        self.scores = np.full((2, len(self.is_scored)), np.nan)
        for row, (probit, ratios) in enumerate(zip(probits, self.completed, strict=True)):
            self.scores[row] = np.where(
                self.is_scored & probit.covers(values, ratios, settings), probit.score(ratios), np.nan
            )
        self.edfs = self._edfs(self.scores)

    def _edfs(self, scores: Floats) -> Floats:
        mean_edf = self.probits[0].mean_edf
        edf_1y, edf_5y = self.probits[0].edf(scores[0]), self.probits[-1].edf(scores[1])
        if (gaps := np.isnan(edf_5y)).any():
            edf_5y[gaps] = extrapolate(edf_1y[gaps], mean_edf, self.settings.persistence)
        return np.vstack([edf_1y, consistent(edf_1y, edf_5y, mean_edf)])

    def results(self) -> dict[str, NDArray[np.generic]]:
        first, unscored = self.probits[0], ~self.is_scored
        errors = [
            probit.error(self.values, ratios) for probit, ratios in zip(self.probits, self.completed, strict=True)
        ]
        reasons = np.full(len(unscored), None, dtype=object)
        reasons[unscored] = "too few of the model's ratios; missing: " + _missing(first, self.values, unscored)
        return {
            "coverage": first.coverage(self.completed[0]),
            "score_1y": self.scores[0],
            "score_5y": self.scores[1],
            "edf_1y": self.edfs[0],
            "edf_5y": self.edfs[1],
            "error_1y": errors[0],
            "error_5y": np.where(np.isnan(self.scores[1]), np.hypot(errors[0], _EXTRAPOLATION_ERROR), errors[-1]),
            "reason": reasons,
        }

    def details(self) -> Iterator[dict[str, Floats | str]]:
        """Per ratio, each statement's value, percentile, contributions and sensitivities."""
        curves = {term.ratio.name: term.curve for probit in reversed(self.probits) for term in probit.terms}
        for name, curve in curves.items():
            value = self.values[name]
            contributions, moves = np.zeros((2, *self.scores.shape))
            for row, (probit, ratios) in enumerate(zip(self.probits, self.completed, strict=True)):
                for place, term in enumerate(probit.terms):
                    if term.ratio.name == name:
                        contributions[row] = term.weight * ratios.transformed[place]
                        rise = term.curve(value + curve.step) - term.curve(value)
                        moves[row] = ratios.leverage[place] * np.nan_to_num(rise)
            contributions[np.isnan(self.scores)] = np.nan
            changes = np.where(
                np.isnan(value), np.nan, np.round(self._edfs(self.scores + moves) - self.edfs, _DECIMALS)
            )
            yield {
                "ratio": name,
                "value": value,
                "percentile": np.round(curve.percentile_of(value), 4),
                "contribution_1y": contributions[0],
                "contribution_5y": contributions[1],
                "sensitivity_1y": changes[0],
                "sensitivity_5y": changes[1],
            }


def extrapolate(edf_1y: Floats, mean_edf: float, persistence: float) -> Floats:
    """The five-year EDF if Φ⁻¹ of each year's forward EDF keeps `persistence` of the last one's gap to the mean."""
    gap, survival = ndtri(edf_1y) - ndtri(mean_edf), 1 - edf_1y
    for year in range(1, 5):
        survival = survival * ndtr(-ndtri(mean_edf) - gap * persistence**year)
    return 1 - survival


def consistent(edf_1y: Floats, edf_5y: Floats, mean_edf: Floats | float) -> Floats:
    """Raise the five-year EDF until years 2 to 5 are as risky as the bank's first year or the mean bank's."""
    survival = 1 - np.minimum(edf_1y, mean_edf)
    least = 1 - (1 - edf_1y) * np.square(np.square(survival))
    return np.asarray(np.minimum(np.maximum(edf_5y, np.maximum(least, edf_1y)), HIGHEST_EDF))


def _missing(probit: Probit, values: Values, rows: Mask) -> NDArray[np.object_]:
    """For each of these statements, the names of the model's ratios that it lacks."""
    names = np.array([ratio.name for ratio in probit.ratios])
    lacking = np.column_stack([np.isnan(values[name][rows]) for name in names])
    patterns, pattern = np.unique(lacking, axis=0, return_inverse=True)
    return np.array([", ".join(names[missing]) for missing in patterns], dtype=object)[pattern]
