"""The summary's steps that are not SQL."""

from collections.abc import Hashable, Iterator
from typing import Any

import pandas as pd

from pd_pipeline.core.steps import fit_step, step
from pd_pipeline.pd.sources import method_pds, methods
from pd_pipeline.pd.summary.calibration import Calibration, calibrate
from pd_pipeline.pd.summary.settings import SummarySettings
from pd_pipeline.pd.summary.tables import PD_BOUNDS, PD_CALIBRATIONS

__all__ = ["method_pds", "methods"]

_RESULTS = ["calibrated_pd", "pd_lower", "pd_upper"]
_LEVELS = {"month": "date", "method": "varchar", "is_probability": "boolean"} | dict.fromkeys(
    ["risk", *_RESULTS], "double"
)


# By month and method.
Calibrations = dict[tuple[Hashable, Hashable], Calibration]


@fit_step
def calibrations(
    levels_to_calibrate: pd.DataFrame, cohort_levels: pd.DataFrame, settings: SummarySettings
) -> Calibrations:
    """Each month's and method's curve or bounds, learnt from its yearly cohorts."""
    found: Calibrations = {}
    needed = levels_to_calibrate.drop_duplicates(["month", "method"])[["month", "method", "obstacle"]]
    for month, method, obstacle in needed.itertuples(index=False):
        cohorts = [month - pd.DateOffset(years=back + 1) for back in range(settings.calibration_years)]
        past = cohort_levels[cohort_levels["cohort"].isin(cohorts) & (cohort_levels["method"] == method)]
        found[month, method] = calibrate(past, settings, None if pd.isna(obstacle) else obstacle)
    return found


@step(PD_CALIBRATIONS)
def pd_calibrations(calibrations: Calibrations) -> Iterator[dict[str, Any]]:
    """One row per month and method that needs calibrating."""
    for (month, method), calibration in calibrations.items():
        yield {"month": month, "method": method, **calibration.row}


@step(PD_BOUNDS)
def pd_bounds(calibrations: Calibrations) -> Iterator[dict[str, Any]]:
    """One row per pool of PDs with an upper bound, where a method has too few defaults for a curve."""
    for (month, method), calibration in calibrations.items():
        yield from ({"month": month, "method": method, **pool} for pool in calibration.pools)


@step(_LEVELS)
def calibrated_levels(levels_to_calibrate: pd.DataFrame, calibrations: Calibrations) -> Iterator[pd.DataFrame]:
    """One row per row of `levels_to_calibrate`, with its calibrated PD."""
    for (month, method), levels in levels_to_calibrate.groupby(["month", "method"]):
        results = calibrations[month, method].apply(levels["pd"].to_numpy())
        yield levels.assign(is_probability=False, risk=levels["pd"], **dict(zip(_RESULTS, results.T, strict=True)))
