"""What the report says of the provision's month."""

from collections.abc import Iterator

from pd_pipeline.core.highlights import Finding
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.wording import amount, counted


def attention(view: MonthView) -> Iterator[Finding]:
    for row in view.table("ecl_judgements", "kind = 'overlay' and abs(amount - added) > 0.005 + 1e-9 * abs(amount)"):
        text = f"The overlay {row['subject']} is for {amount(row['amount'])}, but adds {amount(row['added'])}"
        yield Finding("red", f"{text}: its scope has no facility, or too small a provision.")
    for row in view.step("provisions/report/silent_workouts"):
        yield Finding(
            "amber",
            f"Nothing was recovered in {counted(row['workouts'], 'write-off')} of the type {row['facility_type']}, "
            "which raises its LGD. If money did come in, add `recovery` events, or set provisions.learn_lgd = false.",
        )
