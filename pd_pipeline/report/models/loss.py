"""The model document's chapter on the loss: what was expected against what was lost, and what the LGD rests on."""

from typing import Any

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.core.wording import amount, counted, percent
from pd_pipeline.report.backtests import TOO_FEW, VERDICTS, above
from pd_pipeline.report.listings import Listing, grid
from pd_pipeline.report.templates import Lit
from pd_pipeline.validation.backtest.lights import low_is_good
from pd_pipeline.validation.backtest.settings import BacktestSettings

# Losses differ in size, so their sum needs more defaults than their count does.
_LEAST_DEFAULTS = 20
_CAUSES = {"pd": "PD", "exposure": "exposure", "lgd": "LGD"}
_SUMMED = ("defaults", "open_workouts", "ecl_12m", "realised_loss", "pd_effect", "exposure_effect", "lgd_effect")


def loss_chapter(view: MonthView, settings: BacktestSettings) -> dict[str, Any] | None:
    """None where there is no provision."""
    if not (types := view.table("lgd_models", "months_in_default = 0", "workouts desc, facility_type")):
        return None
    years = view.rows("from ecl_backtest where month <= $month and month(month) = month($month) order by month")
    pooled: Row = {name: sum(row[name] or 0 for row in years) for name in _SUMMED}
    rows = [row | {"when": f"{row['cohort_month']:%b %Y}"} for row in years] + [pooled | {"when": "Pooled"}] * bool(
        years
    )
    lines = (
        *(Line("when", "Loans of"), Line("defaults", "Defaults"), Line("ecl_12m", "Expected loss", amount)),
        *(Line("realised_loss", "Loss", amount), Line("ratio", "Expected ÷ loss", lambda cell: cell)),
        *(Line(f"{name}_effect", f"Gap due to {words}", _signed) for name, words in _CAUSES.items()),
    )
    note = f"The ratio is {above(settings.ratio_limits)}, either way. It has no light under {_LEAST_DEFAULTS} defaults."
    tested = grid([row | {"ratio": _ratio(row, settings)} for row in rows], *lines)
    of_types = (
        Line("facility_type", "Type", lambda name: name or "none"),
        Line("basis", "LGD rests on", {"assumption": "an assumption", "workouts": "your workouts"}.__getitem__),
        *(Line("workouts", "Workouts"), Line("closed_workouts", "Of those, ended")),
        Line("unsecured_lgd", "LGD without collateral", percent),
    )
    light = _ratio(pooled, settings).light
    missed = [row["when"] for row in rows[:-1] if _ratio(row, settings).light == "red"]
    light = "amber" if light == "green" and missed else light
    return {
        "word": Lit(VERDICTS[light] if light else TOO_FEW, light),
        "reasons": _reasons(pooled, len(years), missed, types),
        "listings": [Listing("Expected against lost", tested, note), Listing("The LGD", grid(types, *of_types))],
    }


def _signed(value: float | None) -> str:
    return amount(value, signed=True)


def _ratio(row: Row, settings: BacktestSettings) -> Lit:
    if not (row["ecl_12m"] or 0) > 0 < (row["realised_loss"] or 0):
        return Lit("–", "red" if row["defaults"] >= _LEAST_DEFAULTS else None)
    ratio = row["ecl_12m"] / row["realised_loss"]
    light = low_is_good(max(ratio, 1 / ratio), settings.ratio_limits)
    return Lit(f"{ratio:.2f}", light if row["defaults"] >= _LEAST_DEFAULTS else None)


def _reasons(pooled: Row, years: int, missed: list[str], types: list[Row]) -> list[str]:
    reasons = ["No provision is a year old yet."]
    if years:
        reasons = [
            f"In {counted(years, 'year')}, the performing loans were expected to lose {amount(pooled['ecl_12m'])}, and "
            f"lost {amount(pooled['realised_loss'])} in {counted(pooled['defaults'], 'default')}."
        ]
    if pooled["open_workouts"]:
        reasons.append(f"For {pooled['open_workouts']:,} of these, the loss is still partly an estimate.")
    if missed and years > 1:
        reasons.append(f"It was far off for the loans of {', '.join(missed)}.")
    if assumed := sum(row["basis"] == "assumption" for row in types):
        reasons.append(f"For {assumed} of {counted(len(types), 'type')} of loan, the LGD is an assumption.")
    return reasons
