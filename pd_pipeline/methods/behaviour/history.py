"""What the paper's counts and the payment history carry from month to month."""

from collections.abc import Iterable

from pd_pipeline.core.schema import working_table
from pd_pipeline.core.settings import Settings
from pd_pipeline.methods.behaviour.settings import BehaviourSettings

HISTORY_TABLES = (
    working_table(
        "borrowers",
        "entity_id",
        varchar="entity_id",
        date="first_month start_month active_month history_month late_month",
        boolean="in_default is_at_risk",
        integer="days_past_due worst_days_late_3m worst_days_late_6m worst_days_late_12m late_months_12m",
        double="limit_used",
    ),
    working_table(
        "paused_updates",
        "entity_id facility_id",
        varchar="entity_id facility_id",
        date="update_month",
        integer="update_rank",
    ),
    working_table(
        "period_moves", "level from_rank to_rank", varchar="level", integer="from_rank to_rank", bigint="n n_after_gap"
    ),
    working_table(
        "cell_counts",
        "grid cell",
        varchar="grid",
        integer="cell",
        bigint="updates events",
        double="update_exposure event_exposure",
    ),
)


def looks_back(settings: Settings, table: str) -> Iterable[int]:
    return range(12) if table == "customer_status" else ()


def remembers(settings: Settings, table: str) -> int | None:
    """With periods of several months, the latest earlier period's update may be of any age."""
    own = settings.section(BehaviourSettings)
    if table == "credit_updates":
        return 0 if own.period_months == 1 else None
    return own.window_months + own.period_months if table in ("cell_counts", "period_moves") else None
