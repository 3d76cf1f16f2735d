"""What a risk committee should hear first."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.months import describe_months
from pd_pipeline.core.wording import METHOD_NAMES, counted, percent

_NAMED = 5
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


class Finding(NamedTuple):
    light: str
    subject: str
    text: str


def _some(names: Sequence[str], total: int | None = None) -> str:
    further = (total or len(names)) - len(names[:_NAMED])
    return ", ".join(names[:_NAMED]) + (f" and {further:,} more" if further else "")


def _events(view: MonthView, overview: Sequence[Row]) -> Iterator[Finding]:
    if rows := view.step("report/new_defaults", most=_NAMED):
        total = rows[0]["total"]
        names = _some([row["name"] for row in rows], total)
        yield Finding("red", "Defaults", f"{counted(total, 'entity', 'entities')} defaulted this month: {names}.")
    if critical := view.table("e_mu", "risk_level = 'critical'", "scheduled desc, portfolio_id"):
        names = _some([f"{row['portfolio_id']} (E_μ {percent(row['e_mu'])})" for row in critical])
        yield Finding("red", "Repayment", f"The risk is critical in {names}.")
    for row in overview:
        name, now, before = METHOD_NAMES[row["method"]], row["mean_pd"], row["previous_mean_pd"]
        if now and before and now > 1.25 * before:
            yield Finding("amber", name, f"The mean calibrated PD rose from {percent(before)} to {percent(now)}.")
        if row["worse"] > max(2 * row["better"], 0.05 * row["scored"]):
            yield Finding("amber", name, f"{row['worse']:,} moved to a worse class, {row['better']:,} to a better.")
        if not row["scored"]:
            yield Finding("red", name, "No entity could be scored; see Data quality.")
        elif row["lost"] > 0.05 * row["scored"]:
            yield Finding("amber", name, f"{counted(row['lost'], 'entity', 'entities')} can no longer be scored.")


def _models(view: MonthView) -> Iterator[Finding]:
    failures: dict[str, list[str]] = {}
    for row in view.table("backtest", "traffic_light = 'red' and horizon_years = 1"):
        if row["metric"] in _FAILURES:
            failures.setdefault(row["method"], []).append(_FAILURES[row["metric"]].format(row["value"]))
    for method, causes in failures.items():
        yield Finding("red", METHOD_NAMES[method], f"In the backtest of the past year, {'; '.join(causes)}.")
    if fallback := view.first("edf_models", "horizon_years = 1").get("fallback"):
        yield Finding("amber", "EDF", f"The bundled model of US banks is in use: {fallback}.")
    for row in view.table("pca_models", "coalesce(reason, warning) is not null")[:_NAMED]:
        category = "" if row["category"] == "all" else f" for {row['category']}"
        yield Finding("amber", "PCA", f"The formula{category}: {row['reason'] or row['warning']}.")
    bands = view.table("behaviour_pd", "facility_type = 'all' and period_end is null and out_of_order", "position")
    if bands:
        names = _some([row["score_band"] for row in bands])
        yield Finding("amber", "Behaviour", f"The PD is no higher than in the next better band at scores {names}.")


def _data(view: MonthView) -> Iterator[Finding]:
    if stale := view.table("audit.months", "status = 'stale'"):
        yield Finding("red", "Stale", f"This month awaits a new run: {stale[0]['stale_because']} changed since.")
    (counts,) = view.rows(
        "select (select count(*) from audit.rejected_rows) as rejected, count(*) as warnings from audit.checks "
        "where not passed and severity = 'warning' and coalesce(month = $month, true)"
    )
    faults = {"rejected row": counts["rejected"], "warning": counts["warnings"]}
    if text := " and ".join(counted(count, name) for name, count in faults.items() if count):
        yield Finding("amber", "Data", f"{text}; see Data quality.")
    if restated := [row["month"] for row in view.step("report/restated_months")]:
        yield Finding("amber", "Restated", f"Results published earlier have changed for {describe_months(restated)}.")


def findings(view: MonthView, overview: Sequence[Row]) -> list[Finding]:
    """The red ones first."""
    return sorted([*_events(view, overview), *_models(view), *_data(view)], key=lambda found: found.light != "red")
