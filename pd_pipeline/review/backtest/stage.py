"""The backtest as a stage."""

from collections.abc import Iterable

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.stage import Stage
from pd_pipeline.review.backtest.settings import BacktestSettings
from pd_pipeline.review.backtest.tables import TABLES
from pd_pipeline.review.sources import PD_QUERIES, any_method_gives_pds

_SHARED_STEPS = ("default_months", "next_defaults", "obstacles", "scores")


def _looks_back(settings: Settings, table: str) -> Iterable[int]:
    return {"customer_scores": range(13), "edf": (12, 60)}.get(table, (12,))


STAGE = Stage(
    name="backtest",
    label="Backtest",
    package=__package__,
    settings=BacktestSettings,
    description="The PDs of a year ago, and the five-year PDs of five years ago, against the defaults since.",
    tables=TABLES,
    has_inputs=any_method_gives_pds,
    borrowed=(*PD_QUERIES, *(f"summary/{name}" for name in _SHARED_STEPS)),
    other_settings=("summary.edf_mode", "summary.trust_no_defaults", "summary.default_days_late"),
    looks_back=_looks_back,
    figures=KeyFigures(
        "backtest/report/key_figures",
        tuple(Line(name, name.replace("_", " ")) for name in ("cohorts", "red_lights", "amber_lights", "green_lights")),
    ),
)
