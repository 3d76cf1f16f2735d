"""What the report says of the method's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import MOST_NAMED, Finding, KeyFigures
from pd_pipeline.core.month_view import MonthView

FIGURES = KeyFigures(
    "pca/report/key_figures",
    (
        Line("entities_rated", "entities rated"),
        Line("down_since_their_last_report", "down since their last report"),
        Line("up_since_their_last_report", "up since their last report"),
        Line("lowest_kmo", "lowest KMO, a test of fit"),
    ),
)


def attention(view: MonthView) -> Iterator[Finding]:
    for row in view.table("pca_models", "coalesce(reason, warning) is not null")[:MOST_NAMED]:
        category = "" if row["category"] == "all" else f" for {row['category']}"
        yield Finding("amber", f"The formula{category}: {row['reason'] or row['warning']}.")
