"""What the report says of the method's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import Finding, KeyFigures, some
from pd_pipeline.core.month_view import MonthView

FIGURES = KeyFigures(
    "behaviour/report/key_figures",
    (
        Line("customers_with_an_update", "customers with a payment due or a status"),
        Line("over_30_days_late", "over 30 days late"),
        Line("credit_events", "credit events"),
    ),
)


def attention(view: MonthView) -> Iterator[Finding]:
    bands = view.table("behaviour_pd", "facility_type = 'all' and period_end is null and out_of_order", "position")
    if names := some([row["score_band"] for row in bands]):
        yield Finding("amber", f"A worse score should bring more credit events. It does not at scores {names}.")
