"""What the report says of the method's month."""

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures

FIGURES = KeyFigures(
    "segments/report/key_figures",
    (
        Line("banks_ranked", "banks ranked"),
        Line("have_defaulted", "have defaulted, and are not ranked"),
        Line("failing_the_solvency_test", "fail the solvency test"),
    ),
)
