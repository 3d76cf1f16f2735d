"""The backtest as a stage."""

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.review.backtest.settings import BacktestSettings
from pd_pipeline.review.backtest.tables import TABLES
from pd_pipeline.review.summary.stage import has_inputs
from pd_pipeline.review.summary.tables import SCORING_METHODS


def _compute(workspace: Workspace) -> None:
    from pd_pipeline.review.backtest.computing import compute

    compute(workspace)


FIGURES = KeyFigures(
    "backtest/report/key_figures",
    (
        Line("cohorts", "cohorts"),
        Line("red_lights", "red lights"),
        Line("amber_lights", "amber lights"),
        Line("green_lights", "green lights"),
    ),
)
STAGE = Stage(
    name="backtest",
    label="Backtest",
    package=__package__,
    settings=BacktestSettings,
    description="The PDs of a year ago, and the five-year EDFs of five years ago, against the defaults since.",
    feeds=("defaults", "facility_events", "entities", "statements"),
    upstream=("summary", *SCORING_METHODS),
    tables=TABLES,
    has_inputs=has_inputs,
    figures=FIGURES,
    compute=_compute,
)
