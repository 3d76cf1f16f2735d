"""Each method's inputs, steps and result for one entity. A method that does not know it gives nothing."""

from collections.abc import Iterator

from pd_pipeline.explain.case import OWN, Block, Case, Step, listed
from pd_pipeline.months import add_months, month_end
from pd_pipeline.wording import percent

_SEGMENT_STEPS = (
    Step("statement_date", "statement"),
    Step("operating_cash_flow", "operating cash flow"),
    Step("investing_cash_flow", "investing cash flow"),
    Step("financing_cash_flow", "financing cash flow"),
    Step("net_cash_flow", "net cash flow, their sum"),
    Step("rule_class", "class by the cash flows"),
    Step("governance", "governance, which caps the class"),
    Step("segment_class", "class"),
    Step("lower_pd", "class's lowest PD", percent),
    Step("upper_pd", "class's highest PD", percent),
    Step("rank", "rank in the class, by annual net cash flow"),
    Step("rank_sum", "sum of the class's ranks"),
    Step("base_pd", "base = lowest + rank ÷ sum × (highest − lowest)", percent),
    Step("risk_g", "Risk(G) = (1 − base) ÷ (1 − lowest)"),
    Step("p_bankruptcy", "P(A), the class's monthly default rate", percent),
    Step("pd", "PD = base + (1 − highest) × P(A) × Risk(G)", percent),
)
_BEHAVIOUR_STEPS = (
    Step("update_rank", "the month's worst update; 1 is worst"),
    Step("days_late", "days late"),
    Step("is_credit_event", "credit event"),
    Step("scorecard", "scorecard"),
    Step("score", "score, the sum of weighted points"),
    Step("score_band", "score band"),
    Step("updates", "band's updates in the window"),
    Step("events", "band's credit events"),
    Step("pd_by_count", "PD per period = events ÷ updates", percent),
    Step("pd_by_exposure", "the same by exposure", percent),
    Step("pd_one_year", "compounded over a year", percent),
)
_PCA_STEPS = (
    Step("statement_date", "statement"),
    Step("category", "formula's category"),
    Step("score", "score, the sum of contributions"),
    Step("scale_score", "score on the table of grades"),
    Step("rating", "rating"),
    Step("previous_rating", "rating at the previous reporting date"),
    Step("risk_weight", "rating's risk weight", percent),
    Step("pd", "PD, that weight capped at 100%", percent),
)
_EDF_STEPS = (
    Step("statement_date", "statement"),
    Step("model_id", "model"),
    Step("intercept", "intercept"),
    Step("score_1y", "score = intercept + contributions"),
    Step("edf_1y", "one-year EDF at that score", percent),
    Step("edf_5y", "five-year EDF", percent),
    Step("implied_rating", "implied rating"),
    Step("percentile", "share of peers that are safer", percent),
)
_CYCLE_STEPS = (
    Step("factor", "credit cycle; below 0 is worse than usual"),
    Step("gamma", "γ"),
    Step("edf_1y", "one-year EDF = Φ(Φ⁻¹(EDF) − γ × cycle)", percent),
    Step("edf_5y", "five-year EDF", percent),
    Step("implied_rating", "implied rating"),
)
_PORTFOLIO_STEPS = (
    Step("scheduled", "P, scheduled"),
    Step("delayed", "B, delayed"),
    Step("written_off", "Z, written off"),
    Step("r", "r"),
    Step("e_mu", "E_μ = (P − Z) ÷ (P + r × B)"),
    Step("risk_level", "risk"),
    Step("expected_loss", "expected loss = P × (1 − E_μ)"),
)
_DEBTOR_STEPS = (
    Step("own_class", "own class"),
    Step("days_late", "days late"),
    Step("debtor_class", "class after the cap"),
    Step("exposure", "exposure"),
)


def segments(case: Case) -> Iterator[Block]:
    classes = "select month, segment_class, lower_pd, upper_pd, rank_sum from segment_classes"
    now, before = case.pair(f"segment_ranks left join ({classes}) using (month, segment_class)")
    if now:
        yield from case.steps(now, before, _SEGMENT_STEPS)
        yield from case.statement(now["statement_date"])


def behaviour(case: Case) -> Iterator[Block]:
    bands = (
        "select month, score_band, updates, events from behaviour_pd where facility_type = 'all' and period_end is null"
    )
    updates = (
        "select month, entity_id, update_rank, days_late, is_credit_event from credit_updates where level = 'customer'"
    )
    now, before = case.pair(
        f"customer_scores left join ({bands}) using (month, score_band) left join ({updates}) using (month, entity_id)"
    )
    if now:
        columns = {name: name for name in ("value", "category", "bucket", "points", "weight", "weighted_points")}
        yield from case.terms("score_points", "element", columns, "weighted_points")
        yield from case.steps(now, before, _BEHAVIOUR_STEPS)
        yield from case.statement(now["statement_date"])
        facilities = case.now.table("credit_updates", f"{OWN} and level = 'facility'", "update_rank, facility_id")
        yield from listed(facilities, "facility_id", "previous_rank", "update_rank", "days_late", "amount_outstanding")
        yield from listed(case.now.step("explain/ledger_rows"))


def pca(case: Case) -> Iterator[Block]:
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


def edf(case: Case) -> Iterator[Block]:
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
        files = case.now.step("explain/market_files")
        yield f"Market data: {', '.join(row['source_file'] for row in files) or 'none in the month'}"


def repayment(case: Case) -> Iterator[Block]:
    portfolio = "portfolio_id = $entity"
    now, before = case.pair("e_mu", portfolio)
    if now:
        yield from case.steps(now, before, _PORTFOLIO_STEPS)
        yield from listed(case.now.step("explain/portfolio_rows", source=now["source"], day=now["as_of_date"]))
    losses = case.now.table("class_losses", portfolio, "scenario, debtor_class")
    yield from listed(losses, "scenario", "debtor_class", "exposure", "loss_rate", "loss")
    now, before = case.pair("debtor_classes")
    if now:
        yield from case.steps(now, before, _DEBTOR_STEPS)
        yield from case.statement(now["statement_date"])
    exposures = case.now.table("expected_loss", OWN, "expected_loss desc nulls last, facility_id")
    yield from listed(exposures, "facility_id", "pd", "lgd", "ead", "expected_loss", "risk_weight", "capital", "reason")


EXPLAINERS = {"segments": segments, "behaviour": behaviour, "pca": pca, "repayment": repayment, "edf": edf}
