"""The clipped normal model of each row of `e_mu`, as tables."""

import numpy as np
import pandas as pd

from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.repayment.clipped_normal import fit
from pd_pipeline.methods.repayment.settings import RepaymentSettings
from pd_pipeline.methods.repayment.tables import REPAYMENT_DISTRIBUTION, REPAYMENT_LOSS_QUANTILES


def create_distribution(workspace: Workspace) -> None:
    settings = workspace.settings.section(RepaymentSettings)
    rows = workspace.frame("repayment/distribution_inputs", p_zero=settings.zero_repayment_probability)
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
    workspace.put(REPAYMENT_DISTRIBUTION.name, distribution, REPAYMENT_DISTRIBUTION.types)

    shares = {level: model.loss_quantile(level) for level in settings.loss_levels}
    quantiles = [
        rows.assign(level=at, loss_share=share, loss=share * scheduled)[fitted] for at, share in shares.items()
    ]
    workspace.put(
        REPAYMENT_LOSS_QUANTILES.name, pd.concat(quantiles) if quantiles else [], REPAYMENT_LOSS_QUANTILES.types
    )
