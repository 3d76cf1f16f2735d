"""Scoring statements under a model, and explaining the scores."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pd_pipeline.methods.edf.history import History
from pd_pipeline.methods.edf.model import Horizon, Model, Probit, Training
from pd_pipeline.methods.edf.probit import Floats
from pd_pipeline.methods.edf.sample import Mask
from pd_pipeline.methods.edf.settings import EdfSettings

HIGHEST_EDF = 1 - 1e-9
_DECIMALS = 10


@dataclass(frozen=True)
class Scores:
    """One element per statement. NaN marks what a statement has too few ratios for."""

    coverage: Floats
    score_1y: Floats
    score_5y: Floats
    edf_1y: Floats
    edf_5y: Floats


def score_tables(
    history: History, models: pd.DataFrame, due: pd.DataFrame, settings: EdfSettings
) -> dict[str, pd.DataFrame]:
    """Each statement is scored once per model, which is read from its published JSON."""
    results, details = [], []
    for model_id, keys in due.groupby("model_id"):
        rows = models[models["model_id"] == model_id][:2]
        one_year, five_years = (
            Horizon.from_json(json.loads(text)) if isinstance(text, str) else Horizon(5, Training(0, 0, 0, *[None] * 3))
            for text in rows.sort_values("horizon_years")["model_json"]
        )
        assert one_year.probit
        model, keys = Model(one_year, five_years, None), keys.reset_index(drop=True)
        values = history.values(model.ratios, keys["statement_id"].to_numpy())
        scores = score(model, values, settings)
        unscored = np.isnan(scores.edf_1y)
        bundled = rows["fallback"].notna().any()
        whose = "the bundled model's ratios, and no model of our own" if bundled else "the model's ratios"
        reasons = np.full(len(keys), None, dtype=object)
        reasons[unscored] = f"too few of {whose}; missing: " + missing_ratios(one_year.probit, values, unscored)
        results.append(keys.assign(**vars(scores), reason=reasons))
        if settings.details:
            details += [keys.join(frame)[~unscored] for frame in explain(model, values, scores, settings)]
    return {
        "scores": pd.concat(results or [pd.DataFrame()]),
        "ratio_scores": pd.concat(details or [pd.DataFrame()]),
    }


def score(model: Model, values: dict[str, Floats], settings: EdfSettings) -> Scores:
    one_year, five_years = model.one_year.probit, model.five_years.probit
    assert one_year
    score_1y = np.where(one_year.covers(values, settings), one_year.score(values), np.nan)
    edf_1y = one_year.edf(score_1y)
    score_5y = np.full(len(score_1y), np.nan)
    edf_5y = extrapolate(edf_1y, one_year.mean_edf, settings.persistence)
    if five_years:
        covered = five_years.covers(values, settings) & ~np.isnan(score_1y)
        score_5y = np.where(covered, five_years.score(values), np.nan)
        edf_5y = np.where(covered, five_years.edf(score_5y), edf_5y)
    return Scores(one_year.coverage(values), score_1y, score_5y, edf_1y, consistent(edf_1y, edf_5y, one_year.mean_edf))


def extrapolate(edf_1y: Floats, mean_edf: float, persistence: float) -> Floats:
    """The five-year EDF if each year's forward EDF keeps `persistence` of the last one's gap to the mean."""
    survival = 1 - edf_1y
    for year in range(1, 5):
        survival = survival * (1 - mean_edf - (edf_1y - mean_edf) * persistence**year)
    return 1 - survival


def consistent(edf_1y: Floats, edf_5y: Floats, mean_edf: Floats | float) -> Floats:
    """Raise the five-year EDF until years 2 to 5 are as risky as the bank's first year or the mean bank's."""
    survival = 1 - np.minimum(edf_1y, mean_edf)
    least = 1 - (1 - edf_1y) * np.square(np.square(survival))
    return np.asarray(np.minimum(np.maximum(edf_5y, np.maximum(least, edf_1y)), HIGHEST_EDF))


def missing_ratios(probit: Probit, values: dict[str, Floats], rows: Mask) -> NDArray[np.object_]:
    """For each of these statements, the names of the model's ratios that it lacks."""
    names = np.array([term.ratio.name for term in probit.terms])
    lacking = np.column_stack([np.isnan(values[name][rows]) for name in names])
    patterns, pattern = np.unique(lacking, axis=0, return_inverse=True)
    return np.array([", ".join(names[missing]) for missing in patterns], dtype=object)[pattern]


def explain(model: Model, values: dict[str, Floats], scores: Scores, settings: EdfSettings) -> Iterator[pd.DataFrame]:
    """Per ratio, a frame with each statement's value, percentile, contributions and sensitivities."""
    terms = [{term.ratio: term for term in h.probit.terms} if h.probit else {} for h in model.horizons]
    for ratio, curve in model.curves.items():
        value = values[ratio.name]
        percentile = np.where(np.isnan(value), np.nan, np.interp(value, curve.knots, curve.percentiles))
        shocked = score(model, values | {ratio.name: value + curve.step}, settings)
        frame = {"ratio": ratio.name, "value": value, "percentile": np.round(percentile, 4)}
        for label, used, total, change in (
            ("1y", terms[0], scores.score_1y, shocked.edf_1y - scores.edf_1y),
            ("5y", terms[1], scores.score_5y, shocked.edf_5y - scores.edf_5y),
        ):
            contribution = used[ratio].contribution(value) if ratio in used else np.zeros(len(value))
            frame[f"contribution_{label}"] = np.where(np.isnan(total), np.nan, contribution)
            frame[f"sensitivity_{label}"] = np.where(np.isnan(value), np.nan, np.round(change, _DECIMALS))
        yield pd.DataFrame(frame)
