"""What a risk committee should hear first."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from pd_pipeline.core.database import Connection
from pd_pipeline.core.highlights import MOST_NAMED, some
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.months import describe_months
from pd_pipeline.core.wording import counted, percent
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.review.sources import LABELS

# An index is no probability, so only its calibrated PD is held to the outcomes here.
_FAILURES = {
    "accuracy_ratio": "it ranks poorly (accuracy ratio {:.2f})",
    "delong_p_value": "it ranks worse than its benchmark ratio",
    "calibrated_predicted_to_observed": "it predicted {:.2f} times the defaults observed",
    "calibrated_jeffreys_p_value": "its PDs were too low",
    "calibrated_hosmer_lemeshow_p_value": "its PDs do not fit the defaults across the range",
    "population_stability": "the mix of its classes has shifted (stability index {:.2f})",
    "large_migration_share": "{:.0%} of entities moved more than two grades",
}


class Item(NamedTuple):
    light: str
    subject: str
    text: str


def _events(view: MonthView, overview: Sequence[Row]) -> Iterator[Item]:
    if rows := view.step("report/new_defaults", most=MOST_NAMED):
        total = rows[0]["total"]
        names = some([row["name"] for row in rows], total)
        yield Item("red", "Defaults", f"{counted(total, 'entity', 'entities')} defaulted this month: {names}.")
    for row in overview:
        name, now, before = LABELS[row["method"]], row["mean_pd"], row["previous_mean_pd"]
        if now and before and now > 1.25 * before:
            yield Item("amber", name, f"The mean calibrated PD rose from {percent(before)} to {percent(now)}.")
        if row["worse"] > max(2 * row["better"], 0.05 * row["scored"]):
            yield Item("amber", name, f"{row['worse']:,} moved to a worse class, {row['better']:,} to a better.")
        if not row["scored"]:
            yield Item("red", name, "No entity could be scored; see Data quality.")
        elif row["lost"] > 0.05 * row["scored"]:
            yield Item("amber", name, f"{counted(row['lost'], 'entity', 'entities')} can no longer be scored.")


def _models(view: MonthView) -> Iterator[Item]:
    failures: dict[str, list[str]] = {}
    for row in view.table("backtest", "traffic_light = 'red' and horizon_years = 1"):
        if row["metric"] in _FAILURES:
            failures.setdefault(row["method"], []).append(_FAILURES[row["metric"]].format(row["value"]))
    for method, causes in failures.items():
        yield Item("red", LABELS[method], f"In the backtest of the past year, {'; '.join(causes)}.")
    for own in METHODS.values():
        yield from (Item(found.light, own.label, found.text) for found in own.attention(view))


def _data(view: MonthView) -> Iterator[Item]:
    if stale := view.table("audit.months", "status = 'stale'"):
        yield Item("red", "Stale", f"This month awaits a new run: {stale[0]['stale_because']} changed since.")
    (counts,) = view.rows(
        "select (select count(*) from audit.rejected_rows) as rejected, count(*) as warnings from audit.checks "
        "where not passed and severity = 'warning' and coalesce(month = $month, true)"
    )
    faults = {"rejected row": counts["rejected"], "warning": counts["warnings"]}
    if text := " and ".join(counted(count, name) for name, count in faults.items() if count):
        yield Item("amber", "Data", f"{text}; see Data quality.")
    if restated := [row["month"] for row in view.step("report/restated_months")]:
        yield Item("amber", "Restated", f"Results published earlier have changed for {describe_months(restated)}.")


def findings(view: MonthView, overview: Sequence[Row]) -> list[Item]:
    """The red ones first."""
    return sorted([*_events(view, overview), *_models(view), *_data(view)], key=lambda found: found.light != "red")


def headlines(db: Connection, month: date) -> list[str]:
    """The findings as lines, with which a run ends."""
    view = MonthView(db, month)
    return [f"{item.subject}: {item.text}" for item in findings(view, view.step("report/overview"))]
