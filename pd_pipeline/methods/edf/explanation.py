"""The inputs, steps and result for one entity, as `explain` shows them."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import OWN, Block, Case, Line
from pd_pipeline.core.month_view import Row
from pd_pipeline.core.months import add_months, month_end
from pd_pipeline.core.wording import percent

_EDFS = (
    Line("edf_1y_lower", "its 90% interval, from", percent),
    Line("edf_1y_upper", "to", percent),
    Line("edf_5y", "five-year EDF", percent),
    Line("implied_rating", "implied rating"),
)
_EDF_STEPS = (
    Line("statement_date", "statement"),
    Line("model_id", "model"),
    Line("prior_share", "share of the model that is the bundled prior", percent),
    Line("intercept", "intercept"),
    Line("score_1y", "score = intercept + contributions"),
    Line("edf_1y", "one-year EDF at that score", percent),
    *_EDFS,
    Line("percentile", "share of peers that are safer", percent),
)
_CYCLE_STEPS = (
    Line("factor", "credit cycle; below 0 is worse than usual"),
    Line("gamma", "γ"),
    Line("edf_1y", "one-year EDF = Φ(Φ⁻¹(EDF) − γ × cycle)", percent),
    *_EDFS,
)


def explain(case: Case) -> Iterator[Block]:
    models = "select month, intercept, gamma, prior_share from edf_models where horizon_years = 1"
    table = f"edf left join ({models}) using (month)"
    now, before = case.pair(table, f"{OWN} and mode = 'fso'")
    if not now:
        return
    columns = {"value": "value", "percentile": "percentile", "contribution_1y": "contribution"}
    yield from case.terms("edf_ratios", "ratio", columns, "contribution_1y")
    if case.now.first("edf_ratios", f"{OWN} and value is null"):
        yield "A ratio without a value is taken to be like the bank's other ratios."
    yield from case.steps(now, before, _EDF_STEPS)
    if flags := case.now.table("edf_flags", OWN, "flag"):
        yield f"Flags: {'; '.join(flag['description'] for flag in flags)}."
        yield "Flags are rules of thumb, written after the bank runs of 2023. They do not change the EDF."
    yield from case.statement(now["statement_date"])
    weights = case.now.table("edf_weights", "weight is not null and contains(expression, '_1y_ago')")
    if now["statement_date"] and weights:
        yield from case.statement(month_end(add_months(now["statement_date"], -12)))
    yield from _cycle(case, *case.pair(table, f"{OWN} and mode = 'cca' and edf_1y is not null"))


def _cycle(case: Case, now: Row, before: Row) -> Iterator[Block]:
    if not now:
        return
    if now["cycle_source"] == "none":
        yield "There is too little history for a credit cycle, so mode cca has the same EDF."
        return
    yield "Adjusted for the credit cycle:"
    yield from case.steps(now, before, _CYCLE_STEPS)
    if now["cycle_source"] == "system":
        yield "The cycle comes from the past year's change in the banks' bad loans, losses and failures."
    else:
        files = case.now.step("edf/report/market_files")
        yield f"Market data: {', '.join(row['source_file'] for row in files) or 'none in the month'}"
