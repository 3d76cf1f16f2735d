"""The steps that read the user's own indicators, and that fit and apply the formulas."""

from collections.abc import Iterator

import pandas as pd

from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.core.steps import Columns, Query, fit_step, step
from pd_pipeline.methods.pca.description import (
    pca_candidates,
    pca_formulas,
    pca_indicators,
    pca_models,
    pca_scales,
    pca_sensible_formulas,
)
from pd_pipeline.methods.pca.ratings import fit_scores, scored_statements, shocked_scores, terms
from pd_pipeline.methods.pca.samples import MonthFit, MonthFits, Samples
from pd_pipeline.methods.pca.settings import PcaSettings

__all__ = [
    "fit_scores",
    "pca_candidates",
    "pca_formulas",
    "pca_indicators",
    "pca_models",
    "pca_scales",
    "pca_sensible_formulas",
    "scored_statements",
    "shocked_scores",
    "terms",
]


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


@fit_step
def month_fits(sample_rows: pd.DataFrame, needed_models: pd.DataFrame, settings: PcaSettings) -> MonthFits:
    """Each category's model in each month. Months with the same sample share a fit."""
    samples, months = Samples(sample_rows, settings), []
    for category, month, is_published in needed_models.itertuples(index=False):
        fit = samples.fit(category, month.date())
        previous = samples.fit(category, fit.previous_month) if is_published and fit.previous_month else None
        months.append(MonthFit(month, category, fit, previous, is_published))
    return MonthFits(samples, months)


@step({"fit_id": "integer", "indicators": "integer", "reason": "varchar", "warning": "varchar"})
def pca_fits(month_fits: MonthFits) -> Iterator[tuple[object, ...]]:
    """One row per fit."""
    for fit in month_fits.samples.fits:
        yield fit.fit_id, len(fit.model.terms), fit.model.reason, "; ".join(fit.model.warnings) or None


@step({"month": "date", "category": "varchar", "fit_id": "integer"})
def pca_fit_months(month_fits: MonthFits) -> Iterator[tuple[object, ...]]:
    """One row per month and category, with its fit."""
    return ((one.month, one.category, one.fit.fit_id) for one in month_fits.months)
