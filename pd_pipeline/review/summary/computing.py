"""The steps from the methods' results to pd_summary and the watchlist."""

from datetime import date

import numpy as np
import pandas as pd

from pd_pipeline.core.months import add_months
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.review.summary.calibrating import calibrate
from pd_pipeline.review.summary.outcomes import NO_DEFAULTS, create_outcomes, create_scores, first_known_default
from pd_pipeline.review.summary.settings import SummarySettings
from pd_pipeline.review.summary.tables import PD_BOUNDS, PD_CALIBRATIONS


def compute(workspace: Workspace) -> None:
    settings = workspace.settings.section(SummarySettings)
    # The watchlist compares each month with the one before.
    months = sorted({*workspace.months, *(add_months(month, -1) for month in workspace.months)})
    cohorts = {month: [add_months(month, -12 * (k + 1)) for k in range(settings.calibration_years)] for month in months}
    every_cohort = sorted({cohort for earlier in cohorts.values() for cohort in earlier})
    create_scores(workspace, [*months, *every_cohort])
    create_outcomes(workspace, every_cohort)
    workspace.create("summary/levels")
    _calibrate_levels(workspace, cohorts)
    workspace.create("summary/graded_levels")
    workspace.encode("graded_levels", "grade", "basis")
    workspace.view("summary/pd_summary")
    workspace.create("summary/grades")
    workspace.create("summary/moves")
    workspace.create(
        "summary/watchlist",
        size=settings.watchlist_size,
        disagreement=settings.disagreement,
        compare=len(set(workspace.history.methods) - {"repayment"}) > 1,
    )


def _calibrate_levels(workspace: Workspace, cohorts: dict[date, list[date]]) -> None:
    """Give each distinct PD of each month and method its calibrated PD, in the table `calibrated_levels`."""
    believed_from = first_known_default(workspace)
    levels = workspace.frame("summary/levels_to_calibrate", months=list(cohorts))
    history = workspace.frame("summary/cohort_levels")
    calibrated = np.full(len(levels), np.nan)
    calibrations, pools = [], []
    for rows in levels.groupby(["month", "method"]).indices.values():
        month, method = levels["month"].iloc[rows[0]].date(), levels["method"].iloc[rows[0]]
        past = history[(history["method"] == method) & history["cohort"].isin(pd.to_datetime(cohorts[month]))]
        obstacle = NO_DEFAULTS if method != "behaviour" and month < believed_from else None
        calibration = calibrate(past, workspace.settings.section(SummarySettings), obstacle)
        calibrated[rows] = calibration.apply(levels["pd"].to_numpy()[rows])
        calibrations.append({"month": month, "method": method, **calibration.row})
        pools += [{"month": month, "method": method, **pool} for pool in calibration.pools]
    types = {"month": "date", "method": "varchar", "pd": "double", "calibrated_pd": "double"}
    workspace.put("calibrated_levels", levels.assign(calibrated_pd=calibrated), types)
    workspace.put_records(PD_CALIBRATIONS, calibrations)
    workspace.put_records(PD_BOUNDS, pools)
