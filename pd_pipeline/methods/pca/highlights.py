"""What the report says of the method's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Grid, Line
from pd_pipeline.core.highlights import MOST_NAMED, Finding, KeyFigures
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings

FIGURES = KeyFigures(
    "pca/report/key_figures",
    (
        Line("entities_rated", "entities rated"),
        Line("not_rated", "not rated"),
        Line("lowest_kmo", "lowest KMO, a test of fit"),
    ),
)


def attention(view: MonthView) -> Iterator[Finding]:
    for row in view.table("pca_models", "coalesce(reason, warning) is not null")[:MOST_NAMED]:
        category = "" if row["category"] == "all" else f" for {row['category']}"
        yield Finding("amber", f"The formula{category}: {row['reason'] or row['warning']}.")
    for row in view.step("pca/report/wrong_signs")[:MOST_NAMED]:
        category = "" if row["category"] == "all" else f" for {row['category']}"
        text = f"The formula{category} gives {row['indicators']} the wrong sign."
        if row["sensible_kmo"] is None:
            yield Finding("amber", f"{text} No formula that was tried has sensible signs.")
        else:
            kmos = f"{row['sensible_kmo']:.3f}, against {row['kmo']:.3f}"
            yield Finding("amber", f"{text} The best one with sensible signs has a KMO of {kmos}.")


def listings(view: MonthView, settings: Settings) -> dict[str, Grid]:
    names = ["Category", "Indicator", "Loading in the formula", "In the best with sensible signs"]
    rows = [list(row.values()) for row in view.step("pca/report/sensible_formulas")]
    return {"Formulas with a wrong sign": Grid(names, rows)}
