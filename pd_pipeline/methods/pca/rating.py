"""Rating each statement once by each model that it meets, however many months the pair serves."""

import numpy as np
import pandas as pd

from pd_pipeline.core.database import read_sql
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.pca.description import describe
from pd_pipeline.methods.pca.imputation import Floats, Indices
from pd_pipeline.methods.pca.samples import Fit, Samples
from pd_pipeline.methods.pca.scale import Scale

_PAIR = {"fit_id": "integer", "statement_id": "bigint"}
_WORKING_TABLES = {
    "scores": _PAIR | {"score": "double", "scale_score": "double", "position": "integer", "missing": "integer"},
    "terms": _PAIR | {"place": "integer", "value": "double", "is_imputed": "boolean", "contribution": "double"},
    "shocked_scores": _PAIR | {"scenario": "varchar", "score": "double", "position": "integer"},
}


def rate(workspace: Workspace) -> None:
    """From the table `entity_months`, make the tables of models and the working tables that ratings are read from."""
    samples = Samples(workspace)
    needed = workspace.db.execute(read_sql("pca/needed_models")).fetchall()
    workspace.put(
        "fit_months",
        [(month, category, samples.fit(category, month).fit_id) for category, month, _ in needed],
        {"month": "date", "category": "varchar", "fit_id": "integer"},
    )
    describe(workspace, samples, [(category, month) for category, month, is_published in needed if is_published])
    fits = samples.fits
    workspace.put(
        "fits",
        [(fit.fit_id, len(fit.model.terms), fit.model.reason, "; ".join(fit.model.warnings) or None) for fit in fits],
        {"fit_id": "integer", "indicators": "integer", "reason": "varchar", "warning": "varchar"},
    )
    for name, types in _WORKING_TABLES.items():
        workspace.put(name, [], types)
    pairs = workspace.frame("pca/needed_scores")
    fit_ids, statement_ids = pairs["fit_id"].to_numpy(), pairs["statement_id"].to_numpy()
    for fit in fits:
        ids = statement_ids[fit_ids == fit.fit_id]
        if fit.model.scale and len(ids):
            _score(workspace, fit, fit.model.scale, ids, samples.values(ids))


def _score(workspace: Workspace, fit: Fit, scale: Scale, ids: Indices, values: Floats) -> None:
    """A statement that lacks too much keeps its row in `scores`, with no score."""

    def append(table: str, statement_ids: Indices, **columns: object) -> None:
        workspace.db.append(table, pd.DataFrame({"fit_id": fit.fit_id, "statement_id": statement_ids, **columns}))

    model, settings = fit.model, scale.settings
    missing = np.isnan(values[:, model.columns(model.chosen)])
    filled = model.fill(values)
    scores = model.scores(filled)
    table_scores = scale.to_table(scores)
    rated = np.isfinite(scores + table_scores) & (missing.mean(axis=1) <= settings.max_imputed_share)
    append(
        "scores",
        ids,
        score=np.where(rated, scores, np.nan),
        scale_score=np.where(rated, table_scores, np.nan),
        position=np.where(rated, scale.positions(table_scores), np.nan),
        missing=missing.sum(axis=1),
    )
    ids, filled, missing = ids[rated], filled[rated], missing[rated]
    append(
        "terms",
        np.repeat(ids, len(model.terms)),
        place=np.tile(model.columns(model.chosen), len(ids)) + 1,
        value=filled.ravel(),
        is_imputed=missing.ravel(),
        contribution=model.contributions(filled).ravel(),
    )
    for scenario, shocks in settings.shocks.items():
        shocked = model.scores(model.shocked(filled, shocks))
        append(
            "shocked_scores", ids, scenario=scenario, score=shocked, position=scale.positions(scale.to_table(shocked))
        )
