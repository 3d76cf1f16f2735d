"""The credit cycle: distances to default, γ, and the EDFs that follow. Paper: 3.2."""

from datetime import date

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.history import FirmHistory
from pd_pipeline.methods.edf.merton import solve_merton
from pd_pipeline.methods.edf.model import Horizon
from pd_pipeline.methods.edf.probit import fit_probit
from pd_pipeline.methods.edf.sample import thin
from pd_pipeline.methods.edf.scores import HIGHEST_EDF, consistent
from pd_pipeline.methods.edf.settings import EdfSettings

_MARKET, _SYSTEM = (Definition(f"{source} cycle", None, "falls", None) for source in ("market", "system"))
_LOWEST_EDF = 1e-9
_GAMMA_HORIZONS = 5
# The standard error of the cycle's move, as a share of it.
_MOVE_ERROR = 0.5


def distances(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of `merton_inputs` with their distance to default, solved or as given."""
    usable = rows["reason"].isna()
    to_solve = usable & rows["given_distance"].isna()
    inputs = rows.loc[to_solve, ["market_cap", "equity_volatility", "liabilities", "risk_free_rate"]]
    results = ["asset_value", "asset_volatility", "distance_to_default"]
    rows[results] = np.nan
    if len(inputs):
        rows.loc[to_solve, results] = np.column_stack(solve_merton(*inputs.to_numpy(dtype=float).T))
    rows["distance_to_default"] = rows["distance_to_default"].fillna(rows["given_distance"].where(usable))
    unsolved = usable & rows["distance_to_default"].isna()
    rows["reason"] = rows["reason"].astype(object).mask(unsolved, "Merton's model has no solution for these inputs")
    return rows


def fit_gamma(history: FirmHistory, horizon: Horizon, as_of: date, settings: EdfSettings) -> float | None:
    """The γ from 0 to 1 that best explains the training defaults beside their EDFs; None if history is short.

    All firms share one cycle, so the evidence is in years, not in firms. The setting counts as `_GAMMA_HORIZONS`.
    Once there is a market cycle, only that teaches: the system's is another measure.
    """
    probit = horizon.probit
    if not probit or not settings.fit_gamma:
        return None
    sample = history.sample([*probit.ratios, _MARKET, _SYSTEM], horizon.years, as_of)
    factor = _SYSTEM if np.isnan(sample.values[_MARKET.name]).all() else _MARKET
    sample = sample.take(~np.isnan(sample.values[factor.name]))
    if sample.defaults() < settings.min_defaults:
        return None
    horizons = float(sample.day[-1] - sample.day[0]) / (365 * horizon.years)
    if horizons < settings.min_gamma_horizons:
        return None
    sample = thin(sample, probit.ratios)
    sample = sample.take(probit.covers(sample.values, probit.completed(sample.values), settings))
    offset = ndtri(probit.edf(probit.score(probit.completed(sample.values))))
    design = np.vstack([np.ones(len(offset)), -sample.values[factor.name]])
    fitted = fit_probit(design, sample.defaulted, sample.evidence, np.zeros(2), np.array([-np.inf, 0]), offset=offset)
    gammas = [min(float(fitted[1]), 1.0), settings.gamma_of(horizon.years)]
    return float(np.average(gammas, weights=[horizons, _GAMMA_HORIZONS]))


def shift(edf: Floats, by: Floats) -> Floats:
    """Move Φ⁻¹(EDF); no move leaves the EDF exactly as it is."""
    return np.where(by == 0, edf, np.clip(ndtr(ndtri(edf) + by), _LOWEST_EDF, HIGHEST_EDF))


def adjust(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of `cycle_inputs`, with Φ⁻¹ of their EDFs moved by −γ × factor, and with their 90% intervals."""
    edf, gamma, error = (rows[[f"{n}_1y", f"{n}_5y"]].to_numpy(dtype=float).T for n in ("edf", "gamma", "error"))
    move = -gamma * rows["factor"].fillna(0).to_numpy(dtype=float)
    edf = shift(edf, move)
    edf[1] = np.where(move.any(axis=0), consistent(edf[0], edf[1], rows["mean_edf"].to_numpy(dtype=float)), edf[1])
    reach = ndtri(0.95) * np.hypot(error, _MOVE_ERROR * move)
    # Neither end of the five-year interval may lie below the one-year one's.
    lower = np.minimum(np.maximum.accumulate(shift(edf, -reach)), edf)
    upper = np.maximum.accumulate(shift(edf, reach))
    results = {"": edf, "_lower": lower, "_upper": upper}
    rows["previous_model_edf_1y"] = shift(rows["previous_model_edf_1y"].to_numpy(dtype=float), move[0])
    return rows.assign(**{f"edf_{y}y{end}": both[row] for end, both in results.items() for row, y in enumerate((1, 5))})
