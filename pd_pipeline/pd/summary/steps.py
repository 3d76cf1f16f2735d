"""The summary's steps that are not SQL."""

from typing import Any

import numpy as np
import pandas as pd

from pd_pipeline.core.steps import step
from pd_pipeline.pd.sources import method_pds, methods
from pd_pipeline.pd.summary.calibration import calibrate
from pd_pipeline.pd.summary.settings import SummarySettings
from pd_pipeline.pd.summary.tables import PD_BOUNDS, PD_CALIBRATIONS

__all__ = ["calibrations", "method_pds", "methods"]

_RESULTS = ["calibrated_pd", "pd_lower", "pd_upper"]
_LEVELS = {"month": "date", "method": "varchar", "is_probability": "boolean"} | dict.fromkeys(
    ["risk", *_RESULTS], "double"
)


@step(gives={"pd_calibrations": PD_CALIBRATIONS, "pd_bounds": PD_BOUNDS, "calibrated_levels": _LEVELS})
def calibrations(
    levels_to_calibrate: pd.DataFrame, cohort_levels: pd.DataFrame, settings: SummarySettings
) -> dict[str, Any]:
    """Each month's and method's curve or bounds, learnt from its yearly cohorts, and each level's calibrated PD."""
    levels = levels_to_calibrate
    calibrated = np.full((len(levels), len(_RESULTS)), np.nan)
    curves, pools = [], []
    for rows in levels.groupby(["month", "method"]).indices.values():
        month, method, obstacle = levels.iloc[rows[0]][["month", "method", "obstacle"]]
        cohorts = [month - pd.DateOffset(years=back + 1) for back in range(settings.calibration_years)]
        past = cohort_levels[cohort_levels["cohort"].isin(cohorts)]
        calibration = calibrate(past[past["method"] == method], settings, None if pd.isna(obstacle) else obstacle)
        calibrated[rows] = calibration.apply(levels["pd"].to_numpy()[rows])
        curves.append({"month": month, "method": method, **calibration.row})
        pools += [{"month": month, "method": method, **pool} for pool in calibration.pools]
    levels = levels.assign(is_probability=False, risk=levels["pd"], **dict(zip(_RESULTS, calibrated.T, strict=True)))
    return {"pd_calibrations": curves, "pd_bounds": pools, "calibrated_levels": levels}
