"""The method's steps that are functions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pd_pipeline.core.steps import Columns, Query, fit_step, step
from pd_pipeline.methods.repayment.clipped_normal import ClippedNormal, fit
from pd_pipeline.methods.repayment.settings import RepaymentSettings
from pd_pipeline.methods.repayment.tables import REPAYMENT_DISTRIBUTION, REPAYMENT_LOSS_QUANTILES


@step()
def given_classes(statements: Columns, input_entity_versions: Columns) -> Query:
    """One row per statement, and per version of a listed entity, that has a `debtor_class`."""
    stated, listed = (
        "debtor_class" if "debtor_class" in own else "null" for own in (statements, input_entity_versions)
    )
    return Query(
        f"select entity_id, statement_date, latest_from, latest_until, {stated}::varchar as given from statements"
        " where given is not null union all by name"
        f" select entity_id, holds_from, holds_until, {listed}::varchar as given from input.entity_versions"
        " where given is not null"
    )


@fit_step
def clipped_normals(distribution_inputs: pd.DataFrame) -> ClippedNormal:
    """The clipped normal model of each row of `e_mu`. The paper's formulas 3 to 5."""
    e_mu, p_zero = (distribution_inputs[name].to_numpy(float, na_value=np.nan) for name in ("e_mu", "p_nothing_repaid"))
    return fit(e_mu, p_zero)


@step(REPAYMENT_DISTRIBUTION)
def repayment_distribution(distribution_inputs: pd.DataFrame, clipped_normals: ClippedNormal) -> pd.DataFrame:
    """One row per row of `e_mu`, with its model or the reason why it has none."""
    rows, model = distribution_inputs, clipped_normals
    cause = np.where(
        rows["p_nothing_repaid"] == 0,
        "nothing was written off, so P(μ = 0) is unknown: set repayment.zero_repayment_probability",
        "no clipped normal has this E_μ, which must lie between 0 and 1 − P(μ = 0)",
    )
    reasons = pd.Series(np.where(rows["reason"].isna(), cause, rows["reason"]), dtype=object)
    return rows.assign(
        p_fully_repaid=model.p_one,
        latent_mean=model.mean,
        latent_deviation=model.deviation,
        d_mu=model.variance,
        repayment_variance=rows["scheduled"] ** 2 * model.variance,
        reason=reasons.where(np.isnan(model.variance)),
    )


@step(REPAYMENT_LOSS_QUANTILES)
def repayment_loss_quantiles(
    distribution_inputs: pd.DataFrame, clipped_normals: ClippedNormal, settings: RepaymentSettings
) -> Iterator[pd.DataFrame]:
    """One row per model and level, with the loss that is not exceeded with that chance."""
    rows, is_fitted = distribution_inputs, ~np.isnan(clipped_normals.variance)
    for level in dict.fromkeys(settings.loss_levels):
        share = clipped_normals.loss_quantile(level)
        yield rows.assign(level=level, loss_share=share, loss=share * rows["scheduled"])[is_fitted]
