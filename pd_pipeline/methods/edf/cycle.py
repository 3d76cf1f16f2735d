"""The credit cycle: distances to default, γ, and the EDFs that follow. Paper: 3.2."""

from datetime import date

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from pd_pipeline.methods.edf.history import FACTOR, History
from pd_pipeline.methods.edf.merton import solve_merton
from pd_pipeline.methods.edf.model import Horizon
from pd_pipeline.methods.edf.probit import Floats, fit_probit
from pd_pipeline.methods.edf.sample import thin
from pd_pipeline.methods.edf.scores import HIGHEST_EDF, consistent
from pd_pipeline.methods.edf.settings import EdfSettings

_LOWEST_EDF = 1e-9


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


def fit_gamma(history: History, horizon: Horizon, as_of: date, settings: EdfSettings) -> float | None:
    """The γ from 0 to 1 that best explains the training defaults beside their EDFs; None if history is short."""
    if not horizon.probit or not settings.fit_gamma or not history.has_cycle:
        return None
    ratios = [term.ratio for term in horizon.probit.terms]
    sample = history.sample([*ratios, FACTOR], horizon.years, as_of)
    sample = sample.take(~np.isnan(sample.values[FACTOR.name]) & horizon.probit.covers(sample.values, settings))
    span = settings.min_gamma_horizons * horizon.years * 365
    if sample.defaults() < settings.min_defaults or sample.day[-1] - sample.day[0] < span:
        return None
    sample = thin(sample, ratios)
    offset = ndtri(horizon.probit.edf(horizon.probit.score(sample.values)))
    design = np.vstack([np.ones(len(offset)), -sample.values[FACTOR.name]])
    fitted = fit_probit(design, sample.defaulted, sample.evidence, np.zeros(2), np.array([-np.inf, 0]), offset=offset)
    return min(float(fitted[1]), 1.0)


def shift(edf: Floats, by: Floats) -> Floats:
    """Move Φ⁻¹(EDF); no move leaves the EDF exactly as it is."""
    return np.where(by == 0, edf, np.clip(ndtr(ndtri(edf) + by), _LOWEST_EDF, HIGHEST_EDF))


def adjust(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of `cycle_inputs`, with Φ⁻¹ of their EDFs moved by −γ × factor."""
    factor, edf_1y, edf_5y, gamma_1y, gamma_5y, mean_edf = (
        rows[name].to_numpy(dtype=float) for name in ("factor", "edf_1y", "edf_5y", "gamma_1y", "gamma_5y", "mean_edf")
    )
    edf_1y = shift(edf_1y, -gamma_1y * factor)
    return rows.assign(edf_1y=edf_1y, edf_5y=consistent(edf_1y, shift(edf_5y, -gamma_5y * factor), mean_edf))
