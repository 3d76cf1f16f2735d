"""What the report says of the method's month."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Grid, Line
from pd_pipeline.core.highlights import Finding, KeyFigures, some
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.wording import percent

FIGURES = KeyFigures(
    "repayment/report/key_figures",
    (
        Line("portfolios", "portfolios"),
        Line("critical", "at critical risk"),
        Line("lowest_e_mu", "lowest E_μ", percent),
    ),
)


def attention(view: MonthView) -> Iterator[Finding]:
    critical = view.table("e_mu", "risk_level = 'critical'", "scheduled desc, portfolio_id")
    if names := some([f"{row['portfolio_id']} (E_μ {percent(row['e_mu'])})" for row in critical]):
        yield Finding("red", f"The risk is critical in {names}.")


def listings(view: MonthView, settings: Settings) -> dict[str, Grid]:
    names = ["Portfolio", "Delayed ÷ scheduled", "Written off ÷ scheduled", "E_μ", f"In {view.previous:%B}", "Risk"]
    rows = [
        [
            "Total of the loan book" if row["portfolio_id"] == "all" else row["portfolio_id"],
            *(percent(row[name]) for name in ("delayed", "written_off", "e_mu", "previous_e_mu")),
            row["risk_level"] or row["reason"],
        ]
        for row in view.step("repayment/report/portfolios", most=settings.report.rows)
    ]
    return {"Portfolios": Grid(names, rows)}
