"""The summary as a stage."""

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.wording import percent
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.review.summary.settings import SummarySettings
from pd_pipeline.review.summary.tables import SCORING_METHODS, TABLES


def has_inputs(workspace: Workspace) -> bool:
    return any(method in SCORING_METHODS for method in workspace.history.methods)


def _compute(workspace: Workspace) -> None:
    from pd_pipeline.review.summary.computing import compute

    compute(workspace)


FIGURES = KeyFigures(
    "summary/report/key_figures",
    (
        Line("pds", "PDs"),
        Line("calibrated", "calibrated"),
        Line("mean_calibrated_pd", "mean calibrated PD", percent),
    ),
)
STAGE = Stage(
    name="summary",
    label="Summary",
    package=__package__,
    settings=SummarySettings,
    description="The methods' PDs side by side, each calibrated to the outcomes known by then, and a watchlist.",
    feeds=("defaults", "facility_events"),
    upstream=SCORING_METHODS,
    tables=TABLES,
    has_inputs=has_inputs,
    figures=FIGURES,
    compute=_compute,
    large_tables=("pd_summary",),
)
