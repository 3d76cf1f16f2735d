"""The credit cycle: distances to default, their factors, γ, and the EDFs that follow."""

from dataclasses import replace
from datetime import date

import numpy as np
from scipy.special import ndtr, ndtri

from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.edf.history import History
from pd_pipeline.methods.edf.merton import solve_merton
from pd_pipeline.methods.edf.model import Horizon
from pd_pipeline.methods.edf.probit import Floats, fit_probit
from pd_pipeline.methods.edf.sample import Sample, thin
from pd_pipeline.methods.edf.scoring import HIGHEST_EDF, consistent
from pd_pipeline.methods.edf.settings import EdfSettings
from pd_pipeline.methods.edf.tables import DISTANCES

# A share that hardly trades has a huge distance, which must not swamp its country's mean.
_MAX_DISTANCE = 20.0
_LOWEST_EDF = 1e-9
_FACTOR = "factor:"


def create_factors(workspace: Workspace, until: date) -> None:
    """Make `distances`, `market_factors` and `area_factors`, for every month up to `until`."""
    settings = workspace.settings.section(EdfSettings)
    age = workspace.settings.statement_max_age_months
    rows = workspace.frame("edf/merton_inputs", until=until, min_returns=settings.min_returns, max_age_months=age)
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
    workspace.put("distances", rows, DISTANCES.types)
    workspace.create(
        "edf/market_factors",
        max_distance=_MAX_DISTANCE,
        min_months=settings.min_cycle_months,
        max_factor=settings.max_factor,
    )
    workspace.create(
        "edf/area_factors", standalone=settings.standalone_countries, half_weight_banks=settings.half_weight_banks
    )


class Cycle:
    """The factor that each bank had in each past month."""

    def __init__(self, workspace: Workspace) -> None:
        known = workspace.frame("edf/factor_history")
        self._area_of = np.r_[0, workspace.frame("edf/bank_areas")["area"].to_numpy(dtype=np.int64)]
        months = known["month_number"].to_numpy(dtype=np.int64)
        # An empty month at either end stands for all months outside the market data.
        self._start = int(months.min()) - 1 if len(months) else 0
        self._factors = np.full((self._area_of.max() + 1, months.max(initial=self._start) - self._start + 2), np.nan)
        self._factors[known["area"].to_numpy(dtype=np.int64), months - self._start] = known["factor"]

    def _of(self, sample: Sample) -> Floats:
        months = sample.day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) - self._start
        return np.asarray(self._factors[self._area_of[sample.bank], np.clip(months, 0, self._factors.shape[1] - 1)])

    def fit_gamma(self, history: History, horizon: Horizon, as_of: date, settings: EdfSettings) -> float | None:
        """The γ from 0 to 1 that best explains the training defaults beside their EDFs; None if history is short."""
        if not horizon.probit or not settings.fit_gamma or np.isnan(self._factors).all():
            return None
        ratios = [term.ratio for term in horizon.probit.terms]
        sample = history.sample(ratios, horizon.years, as_of)
        factors = self._of(sample)
        usable = ~np.isnan(factors) & horizon.probit.covers(sample.values, settings)
        sample = replace(sample, values=sample.values | {_FACTOR: factors}).take(usable)
        span = settings.min_gamma_horizons * horizon.years * 365
        if sample.defaults() < settings.min_defaults or sample.day[-1] - sample.day[0] < span:
            return None
        sample = thin(sample, ratios)
        offset = ndtri(horizon.probit.edf(horizon.probit.score(sample.values)))
        design = np.vstack([np.ones(len(offset)), -sample.values[_FACTOR]])
        lower = np.array([-np.inf, 0.0])
        fitted = fit_probit(design, sample.defaulted, sample.evidence, np.zeros(2), lower, offset=offset)
        return min(float(fitted[1]), 1.0)


def shift(edf: Floats, by: Floats) -> Floats:
    """Move Φ⁻¹(EDF); no move leaves the EDF exactly as it is."""
    return np.where(by == 0, edf, np.clip(ndtr(ndtri(edf) + by), _LOWEST_EDF, HIGHEST_EDF))


def create_adjusted(workspace: Workspace) -> None:
    """Make `adjusted`, the EDFs under each month's own cycle, and `stressed`, those under each scenario's."""
    workspace.create("edf/scenarios", scenarios=workspace.settings.section(EdfSettings).stress_months)
    rows = workspace.frame("edf/to_adjust")
    factor, edf_1y, edf_5y, gamma_1y, gamma_5y, mean_edf = (
        rows[name].to_numpy(dtype=float) for name in ("factor", "edf_1y", "edf_5y", "gamma_1y", "gamma_5y", "mean_edf")
    )
    edf_1y = shift(edf_1y, -gamma_1y * factor)
    rows = rows.assign(edf_1y=edf_1y, edf_5y=consistent(edf_1y, shift(edf_5y, -gamma_5y * factor), mean_edf))
    types = {"row_id": "bigint", "scenario": "varchar", "factor": "double", "edf_1y": "double", "edf_5y": "double"}
    workspace.put("adjusted", rows[rows["scenario"].isna()], types)
    workspace.put("stressed", rows[rows["scenario"].notna()], types)
