"""What the report says of the method's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import Finding, KeyFigures
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.wording import percent

FIGURES = KeyFigures(
    "edf/report/key_figures",
    (
        Line("banks_scored", "banks scored"),
        Line("median_edf", "median EDF", percent),
        Line("mean_edf", "mean EDF", percent),
        Line("defaults_expected_in_a_year", "defaults expected in a year"),
    ),
)


def attention(view: MonthView) -> Iterator[Finding]:
    if fallback := view.first("edf_models", "horizon_years = 1").get("fallback"):
        yield Finding("amber", f"The bundled model of US banks is in use: {fallback}.")
