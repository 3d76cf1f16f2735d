"""The risk-weight functions of Basel's internal-ratings approach (CRE31)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from pd_pipeline.core.arrays import Floats


def _between(low: float, high: float, steepness: float, pd: Floats) -> Floats:
    """From `high` at a PD of 0 towards `low`."""
    return np.asarray(high + (low - high) * np.expm1(-steepness * pd) / np.expm1(-steepness))


def correlation(asset_class: ArrayLike, pd: Floats, turnover: Floats) -> Floats:
    """The asset correlation. `turnover` is in millions of euros, NaN where it is not known."""
    size_relief = 0.04 * (1 - (np.clip(np.nan_to_num(turnover, nan=50), 5, 50) - 5) / 45)
    classes = np.asarray(asset_class)
    return np.select(
        [classes == "residential_mortgage", classes == "revolving_retail", classes == "other_retail"],
        [0.15, 0.04, _between(0.03, 0.16, 35, pd)],
        _between(0.12, 0.24, 50, pd) - size_relief,
    )


def risk_weight(
    asset_class: ArrayLike,
    pd: Floats,
    lgd: Floats | float,
    maturity: Floats,
    turnover: Floats,
    multiplier: Floats | float = 1,
) -> Floats:
    """12.5 × K, where K = LGD × (the PD at the 99.9% quantile of the systematic factor − PD).

    Corporate exposures get the maturity adjustment too, and `multiplier` on their correlation.
    A PD of 1 gives 0: all of the loss is expected.
    """
    is_corporate = np.asarray(asset_class) == "corporate"
    rho = correlation(asset_class, pd, turnover) * np.where(is_corporate, multiplier, 1)
    stressed = ndtr((ndtri(pd) + np.sqrt(rho) * ndtri(0.999)) / np.sqrt(1 - rho))
    slope = (0.11852 - 0.05478 * np.log(pd)) ** 2
    adjustment = np.where(is_corporate, (1 + (maturity - 2.5) * slope) / (1 - 1.5 * slope), 1)
    return np.asarray(12.5 * lgd * (stressed - pd) * adjustment)
