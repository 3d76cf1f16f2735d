"""Scoring and grading statements by the models that they meet. Paper: section 4 and table 1."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats, Integers, Mask
from pd_pipeline.core.steps import fit_step, step
from pd_pipeline.methods.pca.model import Model
from pd_pipeline.methods.pca.samples import MonthFits
from pd_pipeline.methods.pca.scale import Scale

_PAIR = {"fit_id": "integer", "statement_id": "bigint"}


@dataclass(frozen=True)
class Scored:
    """The statements that one fit meets. `filled` has their chosen indicators, with estimates for those `missing`."""

    fit_id: int
    model: Model
    scale: Scale
    ids: Integers
    missing: Mask
    filled: Floats
    scores: Floats
    is_rated: Mask


@fit_step
def scored_statements(month_fits: MonthFits, needed_scores: pd.DataFrame, pca_fit_months: pd.DataFrame) -> list[Scored]:
    """A statement is scored once by each fit that it meets. One that lacks too much is not rated."""
    samples, found = month_fits.samples, []
    pairs = needed_scores.merge(pca_fit_months)
    for fit in samples.fits:
        model, ids = fit.model, np.unique(pairs["statement_id"][pairs["fit_id"] == fit.fit_id])
        if (scale := model.scale) and len(ids):
            values = samples.values(ids)
            missing, filled = np.isnan(values[:, model.columns(model.chosen)]), model.fill(values)
            scores, is_known = model.scores(filled), missing.mean(axis=1) <= model.settings.max_imputed_share
            is_rated = np.isfinite(scores + scale.to_table(scores)) & is_known
            found.append(Scored(fit.fit_id, model, scale, ids, missing, filled, scores, is_rated))
    return found


@step(_PAIR | {"score": "double", "scale_score": "double", "position": "integer", "missing": "integer"})
def fit_scores(scored_statements: list[Scored]) -> Iterator[pd.DataFrame]:
    """One row per fit and statement. One that is not rated has no score."""
    for one in scored_statements:
        table_scores = one.scale.to_table(one.scores)
        results = {"score": one.scores, "scale_score": table_scores, "position": one.scale.positions(table_scores)}
        given = {name: np.where(one.is_rated, column, np.nan) for name, column in results.items()}
        yield pd.DataFrame({"fit_id": one.fit_id, "statement_id": one.ids, "missing": one.missing.sum(axis=1), **given})


@step(_PAIR | {"place": "integer", "value": "double", "is_imputed": "boolean", "contribution": "double"})
def terms(scored_statements: list[Scored]) -> Iterator[pd.DataFrame]:
    """One row per fit, rated statement and indicator of the formula."""
    for one in scored_statements:
        model, ids, filled = one.model, one.ids[one.is_rated], one.filled[one.is_rated]
        yield pd.DataFrame(
            {
                "fit_id": one.fit_id,
                "statement_id": np.repeat(ids, len(model.terms)),
                "place": np.tile(model.columns(model.chosen), len(ids)) + 1,
                "value": filled.ravel(),
                "is_imputed": one.missing[one.is_rated].ravel(),
                "contribution": model.contributions(filled).ravel(),
            }
        )


@step(_PAIR | {"scenario": "varchar", "score": "double", "position": "integer"})
def shocked_scores(scored_statements: list[Scored]) -> Iterator[pd.DataFrame]:
    """One row per fit, rated statement and scenario. Paper: section 5."""
    for one in scored_statements:
        keys = pd.DataFrame({"fit_id": one.fit_id, "statement_id": one.ids[one.is_rated]})
        for scenario, shocks in one.model.settings.shocks.items():
            scores = one.model.scores(one.model.shocked(one.filled[one.is_rated], shocks))
            yield keys.assign(scenario=scenario, score=scores, position=one.scale.positions(one.scale.to_table(scores)))
