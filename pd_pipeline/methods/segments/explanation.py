"""The inputs, steps and result for one entity, as `explain` shows them."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Block, Case, Line
from pd_pipeline.core.wording import percent

_SEGMENT_STEPS = (
    Line("statement_date", "statement"),
    Line("operating_cash_flow", "operating cash flow"),
    Line("investing_cash_flow", "investing cash flow"),
    Line("financing_cash_flow", "financing cash flow"),
    Line("net_cash_flow", "net cash flow, their sum"),
    Line("rule_class", "class by the cash flows"),
    Line("governance", "governance, which caps the class"),
    Line("segment_class", "class"),
    Line("lower_pd", "class's lowest PD", percent),
    Line("upper_pd", "class's highest PD", percent),
    Line("rank", "rank in the class, by annual net cash flow"),
    Line("rank_sum", "sum of the class's ranks"),
    Line("base_pd", "base = lowest + rank ÷ sum × (highest − lowest)", percent),
    Line("risk_g", "Risk(G) = (1 − base) ÷ (1 − lowest)"),
    Line("p_bankruptcy", "P(A), the monthly default rate of all banks", percent),
    Line("pd", "PD = base + (1 − highest) × P(A) × Risk(G)", percent),
)


def explain(case: Case) -> Iterator[Block]:
    classes = "select month, segment_class, lower_pd, upper_pd, rank_sum from segment_classes"
    now, before = case.pair(f"segment_ranks left join ({classes}) using (month, segment_class)")
    if now:
        yield from case.steps(now, before, _SEGMENT_STEPS)
        yield from case.statement(now["statement_date"])
