"""The inputs, steps and result for one entity, as `explain` shows them."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Block, Case, Line
from pd_pipeline.core.wording import percent

_PCA_STEPS = (
    Line("statement_date", "statement"),
    Line("category", "formula's category"),
    Line("score", "score, the sum of contributions"),
    Line("scale_score", "score on the table of grades"),
    Line("rating", "rating"),
    Line("previous_rating", "rating at the previous reporting date"),
    Line("risk_weight", "rating's risk weight", percent),
    Line("pd", "PD, that weight capped at 100%", percent),
)


def explain(case: Case) -> Iterator[Block]:
    now, before = case.pair("pca_ratings")
    if now:
        terms = (
            "pca_contributions join (select month, entity_id, category from pca_ratings) using (month, entity_id) "
            "left join (select month, category, indicator, loading from pca_formulas) "
            "using (month, category, indicator)"
        )
        columns = {"value": "value", "is_imputed": "imputed", "loading": "loading", "contribution": "contribution"}
        yield from case.terms(terms, "indicator", columns, "contribution")
        yield from case.steps(now, before, _PCA_STEPS)
        yield from case.statement(now["statement_date"])
