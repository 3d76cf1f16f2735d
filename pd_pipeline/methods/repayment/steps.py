"""The method's steps that are functions."""

import numpy as np
import pandas as pd

from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.methods.repayment.clipped_normal import fit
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


@step(gives={table.name: table for table in (REPAYMENT_DISTRIBUTION, REPAYMENT_LOSS_QUANTILES)})
def clipped_normals(distribution_inputs: pd.DataFrame, settings: RepaymentSettings) -> dict[str, pd.DataFrame]:
    """The clipped normal model of each row of `e_mu`, and its quantiles of loss. The paper's formulas 3 to 5."""
    rows = distribution_inputs
    e_mu, p_zero, scheduled = (
        rows[name].to_numpy(np.float64, na_value=np.nan) for name in ("e_mu", "p_nothing_repaid", "scheduled")
    )
    model = fit(e_mu, p_zero)
    fitted = ~np.isnan(model.variance)
    cause = np.where(
        p_zero == 0,
        "nothing was written off, so P(μ = 0) is unknown: set repayment.zero_repayment_probability",
        "no clipped normal has this E_μ, which must lie between 0 and 1 − P(μ = 0)",
    )
    distribution = rows.assign(
        p_fully_repaid=model.p_one,
        latent_mean=model.mean,
        latent_deviation=model.deviation,
        d_mu=model.variance,
        repayment_variance=scheduled**2 * model.variance,
        reason=pd.Series(np.where(rows["reason"].isna(), cause, rows["reason"]), dtype=object).mask(fitted),
    )
    shares = {level: model.loss_quantile(level) for level in settings.loss_levels}
    quantiles = [
        rows.assign(level=at, loss_share=share, loss=share * scheduled)[fitted] for at, share in shares.items()
    ]
    return {
        REPAYMENT_DISTRIBUTION.name: distribution,
        REPAYMENT_LOSS_QUANTILES.name: pd.concat(quantiles) if quantiles else pd.DataFrame(),
    }
