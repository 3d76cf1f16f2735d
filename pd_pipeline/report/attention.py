"""What a risk committee should hear first."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from pd_pipeline.core.database import Connection
from pd_pipeline.core.highlights import MOST_NAMED, some
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.months import describe_months
from pd_pipeline.core.wording import amount, counted, percent
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.pd.sources import LABELS

# An index is no probability, so only its calibrated PD is held to the outcomes here.
_FAILURES = {
    "accuracy_ratio": "It did not tell who would default (accuracy ratio {:.2f}).",
    "delong_p_value": "One simple ratio ranked better.",
    "calibrated_predicted_to_observed": "It predicted {:.2f} times as many defaults as happened.",
    "calibrated_correlated_binomial_p_value": "Its PDs were too low, even for a bad year.",
    "calibrated_jeffreys_p_value": "There were more defaults than its PDs can explain in a normal year.",
    "calibrated_hosmer_lemeshow_p_value": "Its PDs were too high or too low in some groups.",
    "largest_grade_share": "It put {:.0%} of the entities in one grade.",
    "population_stability": "The mix of its classes has changed a lot (stability index {:.2f}).",
    "large_migration_share": "{:.0%} of the entities moved by more than two grades.",
}


class Item(NamedTuple):
    light: str
    subject: str
    text: str


def _data(view: MonthView) -> Iterator[Item]:
    if state := view.first("audit.months", "incomplete is not null"):
        yield Item("red", "Incomplete", f"This month has no rows in {state['incomplete']}, so figures may be wrong.")
    if stale := view.first("audit.months", "status = 'stale'"):
        yield Item("red", "Out of date", f"Run this month again: {stale['stale_because']} changed after its last run.")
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
    if gaps["without_pd"]:
        facilities = counted(gaps["without_pd"], "facility", "facilities")
        text = f"The provision leaves out {facilities} with no PD, and an exposure of {amount(gaps['exposure'])}."
        yield Item("red", "Provision", f"{text} An override can give them a PD.")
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
    failures: dict[str, list[str]] = {}
    red = {
        (row["method"], row["metric"]): row
        for row in view.table("backtest", "traffic_light = 'red' and horizon_years = 1")
    }
    for (method, metric), row in red.items():
        is_repeated = (
            metric == "calibrated_jeffreys_p_value" and (method, "calibrated_correlated_binomial_p_value") in red
        )
        if metric in _FAILURES and not is_repeated:
            failures.setdefault(method, []).append(_FAILURES[metric].format(row["value"]))
    for method, causes in failures.items():
        yield Item("red", f"Backtest: {LABELS[method]}", " ".join(causes))
    for own in STAGES.values():
        yield from (Item(found.light, own.label, found.text) for found in own.attention(view))


def findings(view: MonthView) -> list[Item]:
    """The red ones first."""
    return sorted([*_data(view), *_book(view), *_methods(view)], key=lambda found: found.light != "red")


def headlines(db: Connection, month: date) -> list[str]:
    """The findings as lines, with which a run ends."""
    return [f"{item.subject}: {item.text}" for item in findings(MonthView(db, month))]
