"""What the report says of the method's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import Finding, KeyFigures, some
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.wording import counted

FIGURES = KeyFigures(
    "behaviour/report/key_figures",
    (
        Line("customers_with_an_update", "customers with a payment due or a status"),
        Line("over_30_days_late", "over 30 days late"),
        Line("credit_events", "credit events"),
    ),
)


# With fewer defaults than this, the behavioural PD is mostly the prior's.
_FEW_DEFAULTS = 20


def attention(view: MonthView) -> Iterator[Finding]:
    if (model := view.first("behaviour_models")) and model["defaults"] < _FEW_DEFAULTS:
        learnt = counted(model["defaults"], "default")
        yield Finding("amber", f"The PDs have learnt from only {learnt}, so they rest mostly on a prior.")
    if model.get("warning"):
        yield Finding("red", model["warning"])
    bands = view.table("behaviour_pd", "facility_type = 'all' and period_end is null and out_of_order", "position")
    if names := some([row["score_band"] for row in bands]):
        yield Finding("amber", f"A worse score should bring more credit events. It does not at scores {names}.")
