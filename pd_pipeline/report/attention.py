"""What a risk committee should hear first."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from pd_pipeline.core.database import Connection
from pd_pipeline.core.highlights import MOST_NAMED, some
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.months import describe_months
from pd_pipeline.core.wording import counted, percent
from pd_pipeline.engine.findings import month_findings
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.pd.sources import LABELS


class Item(NamedTuple):
    light: str
    subject: str
    text: str


def _data(view: MonthView) -> Iterator[Item]:
    (counts,) = view.step("report/data_faults")
    if counts["differences"]:
        text = f"Today's files and settings would give other figures for {describe_months(counts['differences'])}."
        yield Item("amber", "Closed months", f"{text} The signed ones stand; see audit.closed_differences.")
    faults = {"rejected row": counts["rejected"], "warning": counts["warnings"]}
    if text := " and ".join(counted(count, name) for name, count in faults.items() if count):
        yield Item("amber", "Data", f"{text}; see Data quality.")
    if restated := [row["month"] for row in view.step("report/restated_months")]:
        yield Item("amber", "Restated", f"Results published earlier have changed for {describe_months(restated)}.")


def _book(view: MonthView) -> Iterator[Item]:
    if rows := view.step("report/new_defaults", most=MOST_NAMED):
        total = rows[0]["total"]
        names = some([row["name"] for row in rows], total)
        yield Item("red", "Defaults", f"{counted(total, 'entity', 'entities')} defaulted this month: {names}.")
    (gaps,) = view.step("report/provision_gaps")
    if gaps["without_balance"]:
        facilities = counted(gaps["without_balance"], "facility", "facilities")
        yield Item("amber", "Provision", f"The provision leaves out {facilities} with no known balance.")
    if (share := gaps["share_with_risen_pd"] or 0) > 0.25:
        text = f"{share:.0%} of the facilities are in stage 2 only because their PD has risen since they opened."
        yield Item("amber", "Provision", f"{text} Check whether the borrowers have changed, or only the model.")
    if gaps["assumed_lives"]:
        facilities = counted(gaps["assumed_lives"], "facility", "facilities")
        yield Item(
            "amber", "Provision", f"There is no maturity date for {facilities} in stage 2, so their life is assumed."
        )


def _methods(view: MonthView) -> Iterator[Item]:
    for row in view.step("report/overview", methods=list(LABELS)):
        name, now, before = LABELS[row["method"]], row["mean_pd"], row["previous_mean_pd"]
        if now and before and now > 1.25 * before:
            yield Item("amber", name, f"The mean PD rose from {percent(before)} to {percent(now)}.")
        if row["worse"] and row["worse"] > max(2 * row["better"], 0.05 * row["scored"]):
            yield Item(
                "amber", name, f"{row['worse']:,} moved to a worse class, and {row['better']:,} to a better one."
            )
        if not row["scored"]:
            yield Item("red", name, "No entity could be scored; see Data quality.")
        elif row["lost"] > 0.05 * row["scored"]:
            yield Item("amber", name, f"{counted(row['lost'], 'entity', 'entities')} can no longer be scored.")
    for own in STAGES.values():
        yield from (Item(found.light, own.label, found.text) for found in own.attention(view))


def as_items(findings: Sequence[Row]) -> list[Item]:
    """Rows of `answers.findings`, with a method under the name that the report gives it."""
    items = []
    for row in findings:
        name, comma, rest = row["subject"].partition(",")
        subject = row["finding"].removeprefix("red ").capitalize()
        subject += f": {LABELS[name]}{comma}{rest}" if name in LABELS and row["finding"] != "stale month" else ""
        items.append(Item(row["severity"], subject, row["detail"]))
    return items


def notes(view: MonthView) -> list[Item]:
    """The month's news, which a signer need not accept. The red ones come first."""
    return sorted([*_data(view), *_book(view), *_methods(view)], key=lambda found: found.light != "red")


def headlines(db: Connection, month: date) -> list[str]:
    """The findings and the news as lines, with which a run ends."""
    view = MonthView(db, month)
    items = sorted([*as_items(month_findings(view)), *notes(view)], key=lambda found: found.light != "red")
    return [f"{item.subject}: {item.text}" for item in items]
