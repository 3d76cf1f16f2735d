"""Scoring and grading statements by the models that they meet. Paper: section 4 and table 1."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats, Integers
from pd_pipeline.methods.pca.model import Model
from pd_pipeline.methods.pca.samples import Samples
from pd_pipeline.methods.pca.scale import Scale

_PAIR = {"fit_id": "integer", "statement_id": "bigint"}
RATINGS = {
    "fit_scores": _PAIR | {"score": "double", "scale_score": "double", "position": "integer", "missing": "integer"},
    "terms": _PAIR | {"place": "integer", "value": "double", "is_imputed": "boolean", "contribution": "double"},
    "shocked_scores": _PAIR | {"scenario": "varchar", "score": "double", "position": "integer"},
}


def rate(samples: Samples, pairs: pd.DataFrame | None) -> dict[str, Any]:
    """The frames of `RATINGS` for these pairs of a fit and a statement."""
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in RATINGS}
    for fit in samples.fits:
        if pairs is not None and fit.model.scale:
            ids = np.unique(pairs["statement_id"][pairs["fit_id"] == fit.fit_id])
            for name, columns in _score(fit.model, fit.model.scale, ids, samples.values(ids)) if len(ids) else ():
                parts[name].append(pd.DataFrame({"fit_id": fit.fit_id, **columns}))
    return {name: pd.concat(frames) if frames else [] for name, frames in parts.items()}


def _score(model: Model, scale: Scale, ids: Integers, values: Floats) -> Iterator[tuple[str, dict[str, Any]]]:
    """A statement that lacks too much keeps its row in `fit_scores`, with no score."""
    missing = np.isnan(values[:, model.columns(model.chosen)])
    filled = model.fill(values)
    scores = model.scores(filled)
    table_scores = scale.to_table(scores)
    rated = np.isfinite(scores + table_scores) & (missing.mean(axis=1) <= model.settings.max_imputed_share)
    results = {"score": scores, "scale_score": table_scores, "position": scale.positions(table_scores)}
    given = {name: np.where(rated, column, np.nan) for name, column in results.items()}
    yield "fit_scores", {"statement_id": ids, "missing": missing.sum(axis=1), **given}

    ids, filled, missing = ids[rated], filled[rated], missing[rated]
    terms = {
        "statement_id": np.repeat(ids, len(model.terms)),
        "place": np.tile(model.columns(model.chosen), len(ids)) + 1,
        "value": filled.ravel(),
        "is_imputed": missing.ravel(),
        "contribution": model.contributions(filled).ravel(),
    }
    yield "terms", terms
    for scenario, shocks in model.settings.shocks.items():
        shocked = model.scores(model.shocked(filled, shocks))
        position = scale.positions(scale.to_table(shocked))
        yield "shocked_scores", {"statement_id": ids, "scenario": scenario, "score": shocked, "position": position}
