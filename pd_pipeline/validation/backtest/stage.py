"""The backtest as a stage."""

from collections.abc import Iterable

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.stage import Stage
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.pd.sources import PD_QUERIES, SOURCES, any_method_gives_pds
from pd_pipeline.validation.backtest.settings import BacktestSettings
from pd_pipeline.validation.backtest.tables import TABLES

_SHARED_STEPS = ("next_defaults", "obstacles", "entity_pds")


def _looks_back(settings: Settings, table: str) -> Iterable[int]:
    """The cohorts' PDs, which for five years come straight from the methods, and the defaults of every month since."""
    if table == "default_starts":
        return range(61)
    return (12,) if table in ("pd_summary", "obligor_pd") else (12, 60)


STAGE = Stage(
    name="backtest",
    label="Backtest",
    package=__package__,
    settings=BacktestSettings,
    description="The PDs of a year ago, and the five-year PDs of five years ago, against the defaults since.",
    tables=TABLES,
    has_inputs=any_method_gives_pds,
    borrowed=(*PD_QUERIES, *(f"summary/{name}" for name in _SHARED_STEPS)),
    supplies={"cohort_months": "tested_cohorts"},
    other_settings=("summary.edf_mode", "summary.trust_no_defaults"),
    signed=("pd_summary", "obligor_pd", *(table.name for name in SOURCES for table in METHODS[name].tables)),
    looks_back=_looks_back,
    figures=KeyFigures(
        "backtest/report/key_figures",
        tuple(Line(name, name.replace("_", " ")) for name in ("cohorts", "red_lights", "amber_lights", "green_lights")),
    ),
)
