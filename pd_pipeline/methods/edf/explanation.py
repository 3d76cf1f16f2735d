"""The inputs, steps and result for one entity, as `explain` shows them."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import OWN, Block, Case, Line
from pd_pipeline.core.months import add_months, month_end
from pd_pipeline.core.wording import percent

_EDF_STEPS = (
    Line("statement_date", "statement"),
    Line("model_id", "model"),
    Line("intercept", "intercept"),
    Line("score_1y", "score = intercept + contributions"),
    Line("edf_1y", "one-year EDF at that score", percent),
    Line("edf_5y", "five-year EDF", percent),
    Line("implied_rating", "implied rating"),
    Line("percentile", "share of peers that are safer", percent),
)
_CYCLE_STEPS = (
    Line("factor", "credit cycle; below 0 is worse than usual"),
    Line("gamma", "γ"),
    Line("edf_1y", "one-year EDF = Φ(Φ⁻¹(EDF) − γ × cycle)", percent),
    Line("edf_5y", "five-year EDF", percent),
    Line("implied_rating", "implied rating"),
)


def explain(case: Case) -> Iterator[Block]:
    models = "select month, intercept, gamma, fallback from edf_models where horizon_years = 1"
    table = f"edf left join ({models}) using (month)"
    now, before = case.pair(table, f"{OWN} and mode = 'fso'")
    if not now:
        return
    columns = {"value": "value", "percentile": "percentile", "contribution_1y": "contribution"}
    yield from case.terms("edf_ratios", "ratio", columns, "contribution_1y")
    yield from case.steps(now, before, _EDF_STEPS)
    if now["model_id"] and now["fallback"]:
        yield f"The bundled model is in use: {now['fallback']}"
    yield from case.statement(now["statement_date"])
    weights = case.now.table("edf_weights", "weight is not null and contains(expression, '_1y_ago')")
    if now["statement_date"] and weights:
        yield from case.statement(month_end(add_months(now["statement_date"], -12)))
    now, before = case.pair(table, f"{OWN} and mode = 'cca'")
    if now:
        yield "Adjusted for the credit cycle:"
        yield from case.steps(now, before, _CYCLE_STEPS)
        files = case.now.step("edf/report/market_files")
        yield f"Market data: {', '.join(row['source_file'] for row in files) or 'none in the month'}"
