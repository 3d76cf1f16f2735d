"""What the report says of the method's month."""

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures

FIGURES = KeyFigures(
    "segments/report/key_figures",
    (
        Line("banks_ranked", "banks ranked"),
        Line("to_a_worse_class", "moved to a worse class"),
        Line("to_a_better_class", "moved to a better class"),
        Line("failing_the_solvency_test", "fail the solvency test"),
    ),
)
