"""The backtest as a stage."""

from pd_pipeline.backtest.tables import TABLES
from pd_pipeline.stage import Stage
from pd_pipeline.summary.stage import has_inputs
from pd_pipeline.summary.tables import SCORING_METHODS
from pd_pipeline.workspace import Workspace


def _compute(workspace: Workspace) -> None:
    from pd_pipeline.backtest.computing import compute

    compute(workspace)


STAGE = Stage(
    name="backtest",
    description="The PDs of a year ago, and the five-year EDFs of five years ago, against the defaults since.",
    feeds=("defaults", "facility_events", "entities", "statements"),
    upstream=("summary", *SCORING_METHODS),
    tables=TABLES,
    has_inputs=has_inputs,
    compute=_compute,
)
