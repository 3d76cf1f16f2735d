"""The inputs, steps and result for one entity, as `explain` shows them."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import OWN, Block, Case, Line, listed
from pd_pipeline.core.wording import percent

_BEHAVIOUR_STEPS = (
    Line("update_rank", "the month's worst update; 1 is worst"),
    Line("days_late", "days late"),
    Line("is_credit_event", "credit event"),
    Line("scorecard", "scorecard"),
    Line("score", "score, the sum of weighted points"),
    Line("score_band", "score band"),
    Line("updates", "band's updates in the window"),
    Line("events", "band's credit events"),
    Line("pd_by_count", "PD per period = events ÷ updates", percent),
    Line("pd_by_exposure", "the same by exposure", percent),
    Line("pd_one_year", "compounded over a year", percent),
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
        columns = {name: name for name in ("value", "category", "bucket", "points", "weight", "weighted_points")}
        yield from case.terms("score_points", "element", columns, "weighted_points")
        yield from case.steps(now, before, _BEHAVIOUR_STEPS)
        yield from case.statement(now["statement_date"])
        facilities = case.now.table("credit_updates", f"{OWN} and level = 'facility'", "update_rank, facility_id")
        yield from listed(facilities, "facility_id", "previous_rank", "update_rank", "days_late", "amount_outstanding")
        yield from listed(case.now.step("behaviour/report/ledger_rows"))
