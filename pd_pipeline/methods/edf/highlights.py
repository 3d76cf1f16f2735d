"""What the report says of the method's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import Finding, KeyFigures, some
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.wording import percent

_NOTABLE_PRIOR_SHARE = 0.25

FIGURES = KeyFigures(
    "edf/report/key_figures",
    (
        Line("banks_scored", "banks scored"),
        Line("median_edf", "median EDF", percent),
        Line("mean_edf", "mean EDF", percent),
        Line("defaults_expected_in_a_year", "defaults expected in a year"),
        Line("prior_share", "of the model comes from US banks", percent),
    ),
)


def attention(view: MonthView) -> Iterator[Finding]:
    if (share := view.first("edf_models", "horizon_years = 1").get("prior_share") or 0) >= _NOTABLE_PRIOR_SHARE:
        yield Finding(
            "amber",
            f"Your data holds few defaults, so {share:.0%} of the model is still a prior from US banks. "
            "Read each EDF with its interval.",
        )
    flagged = view.step("edf/report/flagged_banks")
    if names := [row["entity_id"] for row in flagged]:
        yield Finding(
            "amber",
            f"Banks with a risk that the EDF does not measure, the largest first: {some(names)}. "
            "These flags are rules of thumb, written after 2023; the table edf_flags lists them.",
        )
