"""What the report says of the loan book's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import Finding, KeyFigures, some
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.wording import amount, counted

FIGURES = KeyFigures(
    "ledger/report/key_figures",
    (
        Line("facilities", "open facilities"),
        Line("balance", "balance", amount),
        Line("over_30_days", "of it over 30 days past due", amount),
        Line("in_default", "of it in default", amount),
    ),
)


def attention(view: MonthView) -> Iterator[Finding]:
    if lapsed := view.table("facility_closures", "closed_as = 'lapsed'", "entity_id, facility_id"):
        yield Finding(
            "amber",
            f"{counted(len(lapsed), 'facility', 'facilities')} lapsed: the rows stopped while money was still owed. "
            f"The book now leaves out {some([row['facility_id'] for row in lapsed])}. "
            "Add the missing rows, or a closed_date in facilities.",
        )
