"""Merton's model: equity is a one-year call on the assets, struck at the liabilities."""

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import log_ndtr, ndtr

from pd_pipeline.core.arrays import Floats

_BRACKET = (-1e3, 1e6)


def solve_merton(
    equity: Floats, equity_volatility: Floats, liabilities: Floats, rate: Floats
) -> tuple[Floats, Floats, Floats]:
    """Asset value A, asset volatility σ and distance to default d; NaN where there is no solution.

    With K the discounted liabilities, E = A Φ(d + σ) − K Φ(d) and E σ_E = A σ Φ(d + σ) give σ and A for any d.
    That leaves one equation in d, its definition: d = ln(A ÷ K) ÷ σ − σ ÷ 2.
    """

    def assets(distance: Floats, share: Floats, volatility: Floats) -> tuple[Floats, Floats]:
        """ln(A ÷ K) and σ, for `share` = E ÷ K."""
        hedged = share + ndtr(distance)
        sigma = volatility * share / hedged
        return np.log(hedged) - log_ndtr(distance + sigma), sigma

    def residual(distance: Floats, share: Floats, volatility: Floats) -> Floats:
        log_cover, sigma = assets(distance, share, volatility)
        return log_cover - sigma * distance - sigma * sigma / 2

    with np.errstate(all="ignore"):
        strike = liabilities * np.exp(-rate)
        share = equity / strike
        found = find_root(residual, _BRACKET, args=(share, equity_volatility), tolerances={"xatol": 1e-12})
        log_cover, sigma = assets(found.x, share, equity_volatility)
        value = strike * np.exp(log_cover)
    solved = found.success & np.isfinite(value)
    return np.where(solved, value, np.nan), np.where(solved, sigma, np.nan), np.where(solved, found.x, np.nan)
