"""The inputs, steps and result for one entity, as `explain` shows them."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import OWN, Block, Case, Line, listed
from pd_pipeline.core.wording import percent
from pd_pipeline.methods.behaviour.default_model.reasons import reasons

_BEHAVIOUR_STEPS = (
    Line("update_rank", "the month's worst update; 1 is worst"),
    Line("days_late", "days late"),
    Line("is_credit_event", "credit event"),
    Line("scorecard", "scorecard"),
    Line("score", "score, the sum of weighted points"),
    Line("score_band", "score band"),
    Line("updates", "band's updates in the window"),
    Line("events", "band's credit events"),
    Line("pd_by_count", "rate of events per period = events ÷ updates", percent),
    Line("pd_by_exposure", "the same by exposure", percent),
    Line("pd_one_year", "compounded over a year", percent),
)
_STATUS_COLUMNS = ("facility_id", "days_past_due", "arrears", "balance", "restructured_date")
_DEFAULT_STEPS = (
    Line("model_id", "model"),
    Line("in_default", "in default"),
    Line("default_pd", "chance of default within a year", percent),
    Line("default_pd_lower", "lower end of its 90% interval", percent),
    Line("default_pd_upper", "upper end", percent),
)


def explain(case: Case) -> Iterator[Block]:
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
        yield from reasons(case, now)
        yield from case.steps(*case.pair("customer_scores left join behaviour_models using (month)"), _DEFAULT_STEPS)
        columns = {name: name for name in ("value", "category", "bucket", "points", "weight", "weighted_points")}
        yield from case.terms("score_points", "element", columns, "weighted_points")
        yield from case.steps(now, before, _BEHAVIOUR_STEPS)
        yield from case.statement(now["statement_date"])
        yield from listed(case.now.table("facility_status", OWN, "facility_id"), *_STATUS_COLUMNS)
        facilities = case.now.table("credit_updates", f"{OWN} and level = 'facility'", "update_rank, facility_id")
        yield from listed(facilities, "facility_id", "previous_rank", "update_rank", "days_late", "amount_outstanding")
        yield from listed(case.now.step("behaviour/report/ledger_rows"))
