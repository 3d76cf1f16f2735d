"""The summary as a stage."""

from collections.abc import Iterable

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.wording import percent
from pd_pipeline.pd.sources import PD_QUERIES, any_method_gives_pds
from pd_pipeline.pd.summary.settings import SummarySettings
from pd_pipeline.pd.summary.tables import TABLES


def _looks_back(settings: Settings, table: str) -> Iterable[int]:
    """The methods' PDs of each yearly cohort, and the defaults of every month since."""
    return range(
        0, 12 * settings.section(SummarySettings).calibration_years + 1, 1 if table == "default_starts" else 12
    )


STAGE = Stage(
    name="summary",
    assets=("pd_summary",),
    label="Summary",
    package=__package__,
    settings=SummarySettings,
    description="The methods' PDs side by side, each calibrated to the outcomes known by then.",
    tables=TABLES,
    has_inputs=any_method_gives_pds,
    borrowed=PD_QUERIES,
    supplies={"cohort_months": "calibration_cohorts"},
    looks_back=_looks_back,
    figures=KeyFigures(
        "summary/report/key_figures",
        (
            Line("pds", "PDs"),
            Line("calibrated", "calibrated"),
            Line("mean_calibrated_pd", "mean calibrated PD", percent),
        ),
    ),
)
