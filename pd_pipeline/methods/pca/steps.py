"""The steps that read the user's own indicators, and that fit and apply the formulas."""

from typing import Any

import pandas as pd

from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.methods.pca.description import DESCRIPTIONS
from pd_pipeline.methods.pca.ratings import RATINGS, rate
from pd_pipeline.methods.pca.samples import Samples
from pd_pipeline.methods.pca.settings import PcaSettings

_FITS = {"fit_id": "integer", "indicators": "integer", "reason": "varchar", "warning": "varchar"}


@step(view=True)
def indicator_values(db: Connection, settings: PcaSettings, statements: Columns) -> Query:
    """One row per version of a statement, with its indicators as `value_0`, `value_1`... in the settings' order."""
    has_rows = bool(scalar(db, "select 1 from statements limit 1"))
    if has_rows:
        settings.check_indicators(statements)
    columns = {name: identifier(name) if has_rows else "null" for name in settings.used_indicators}
    values = ", ".join(f"{column}::double as value_{place}" for place, column in enumerate(columns.values()))
    usable = " or ".join(f"{columns[name]} is not null" for name in settings.key_indicators)
    return Query(
        "select statement_id, entity_id, statement_date, known_date, superseded_date, category::varchar as category,"
        f" {usable} as is_usable, {values} from statements"
    )


@step(
    gives={
        "pca_fits": _FITS,
        "pca_fit_months": {"month": "date", "category": "varchar", "fit_id": "integer"},
        **{table.name: table for table in DESCRIPTIONS},
        **RATINGS,
    }
)
def pca_fitting(
    sample_rows: pd.DataFrame, needed_models: pd.DataFrame, needed_scores: pd.DataFrame, settings: PcaSettings
) -> dict[str, Any]:
    """Each category's model in each month, as tables, and the scores that it gives.

    Months with the same sample share a fit, and a statement is scored once by each fit that it meets.
    """
    samples = Samples(sample_rows, settings)
    rows: dict[str, list[Any]] = {
        name: [] for name in ("pca_fits", "pca_fit_months", *(table.name for table in DESCRIPTIONS))
    }
    for category, month, is_published in needed_models.itertuples(index=False):
        fit = samples.fit(category, month.date())
        key = {"month": month, "category": category}
        rows["pca_fit_months"].append(key | {"fit_id": fit.fit_id})
        if is_published:
            previous = samples.fit(category, fit.previous_month) if fit.previous_month else None
            for table, rows_of in DESCRIPTIONS.items():
                rows[table.name] += [key | row for row in rows_of(fit, previous)]
    for fit in samples.fits:
        rows["pca_fits"].append(
            (fit.fit_id, len(fit.model.terms), fit.model.reason, "; ".join(fit.model.warnings) or None)
        )
    pairs = needed_scores.merge(pd.DataFrame(rows["pca_fit_months"])) if rows["pca_fit_months"] else None
    return rows | rate(samples, pairs)
