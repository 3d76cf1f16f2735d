"""Scoring statements under a model, and explaining the scores. Paper: 3, mode FSO."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from pd_pipeline.core.arrays import Floats, Mask
from pd_pipeline.core.errors import InputError
from pd_pipeline.methods.edf.kinds import BANK, KINDS
from pd_pipeline.methods.edf.model import Horizon, Probit, Values
from pd_pipeline.methods.edf.settings import DEEP_DEFICITS, INSOLVENT_EDF, EdfSettings

# Rows of `due_scores`, and their scores.
Scored = tuple[pd.DataFrame, "Scores"]

HIGHEST_EDF = 1 - 1e-9
_DECIMALS = 10
# What extrapolation adds to the standard error of Φ⁻¹(EDF).
_EXTRAPOLATION_ERROR = 0.3


def scored(
    statements: pd.DataFrame, models: pd.DataFrame, due: pd.DataFrame, settings: EdfSettings
) -> Iterator[Scored]:
    """Each statement is scored once per model, which is read from its published JSON."""
    statements = statements.set_index("statement_id")
    for (kind, model_id), keys in due.groupby(["kind", "model_id"]):
        model = models[(models["kind"] == kind) & (models["model_id"] == model_id)]
        texts = model["model_json"]
        probits = [probit for text in texts if (probit := Horizon.from_json(json.loads(text)).probit)]
        rows, column_of = statements.loc[keys["statement_id"]], KINDS[str(kind)].column_of
        ratios = [ratio for probit in probits for ratio in probit.ratios]
        if lost := [ratio.name for ratio in ratios if column_of(ratio) not in rows]:
            raise InputError(f"pd.toml: the pinned model {model_id} needs {lost[0]!r}. Name it in [edf.ratios] again.")
        values = {ratio.name: rows[column_of(ratio)].to_numpy(dtype=float) for ratio in ratios}
        least = np.interp(rows["deficit"].to_numpy(dtype=float), DEEP_DEFICITS, [0, INSOLVENT_EDF]) * (
            kind == BANK.name
        )
        is_unproved = model["has_prior"].iloc[0] | np.any([term.is_novel(values) for term in probits[0].terms], axis=0)
        yield keys, Scores(probits, values, settings, least * is_unproved)


class Scores:
    """Statements under a one-year probit and perhaps a five-year one. NaN marks what has too few ratios.

    `least` is the lowest one-year EDF that each statement may get.
    """

    def __init__(self, probits: list[Probit], values: Values, settings: EdfSettings, least: Floats) -> None:
        self.probits, self.values, self.settings, self.least = probits, values, settings, least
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
        edf_1y, edf_5y = np.maximum(self.probits[0].edf(scores[0]), self.least), self.probits[-1].edf(scores[1])
        if (gaps := np.isnan(edf_5y)).any():
            edf_5y[gaps] = extrapolate(edf_1y[gaps], mean_edf, self.settings.persistence)
        return np.vstack([edf_1y, consistent(edf_1y, edf_5y, mean_edf)])

    def results(self) -> dict[str, NDArray[np.generic]]:
        first, unscored = self.probits[0], ~self.is_scored
        errors = [
            probit.error(self.values, ratios) for probit, ratios in zip(self.probits, self.completed, strict=True)
        ]
        reasons = np.full(len(unscored), None, dtype=object)
        lacking = np.column_stack([np.isnan(self.values[ratio.name]) for ratio in first.ratios])
        reasons[unscored] = "too few of the model's ratios; missing: " + _named(first, lacking[unscored])
        novel = np.column_stack([term.is_novel(self.values) for term in first.terms])
        novelties = np.full(len(novel), None, dtype=object)
        novelties[novel.any(axis=1)] = _named(first, novel[novel.any(axis=1)])
        return {
            "coverage": first.coverage(self.completed[0]),
            "score_1y": self.scores[0],
            "score_5y": self.scores[1],
            "edf_1y": self.edfs[0],
            "edf_5y": self.edfs[1],
            "error_1y": errors[0],
            "error_5y": np.where(np.isnan(self.scores[1]), np.hypot(errors[0], _EXTRAPOLATION_ERROR), errors[-1]),
            "reason": reasons,
            "novel_count": novel.sum(axis=1),
            "novel_ratios": novelties,
        }

    def details(self) -> Iterator[dict[str, Floats | str]]:
        """Per ratio, each statement's value, percentile, contributions, effect and sensitivities."""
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
            if_typical = np.maximum(self.probits[0].edf(self.scores[0] - contributions[0]), self.least)
            changes = np.where(
                np.isnan(value), np.nan, np.round(self._edfs(self.scores + moves) - self.edfs, _DECIMALS)
            )
            yield {
                "ratio": name,
                "value": value,
                "percentile": np.round(curve.percentile_of(value), 4),
                "contribution_1y": contributions[0],
                "contribution_5y": contributions[1],
                "effect_1y": np.round(self.edfs[0] - if_typical, _DECIMALS),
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
    """Raise the five-year EDF until years 2 to 5 are as risky as the firm's first year or the mean firm's."""
    survival = 1 - np.minimum(edf_1y, mean_edf)
    least = 1 - (1 - edf_1y) * np.square(np.square(survival))
    return np.asarray(np.minimum(np.maximum(edf_5y, np.maximum(least, edf_1y)), HIGHEST_EDF))


def _named(probit: Probit, marked: Mask) -> NDArray[np.object_]:
    """For each row of marks, one for each of the model's ratios, the names of the marked ones."""
    names = np.array([ratio.name for ratio in probit.ratios])
    patterns, pattern = np.unique(marked, axis=0, return_inverse=True)
    return np.array([", ".join(names[marks]) for marks in patterns], dtype=object)[pattern]
