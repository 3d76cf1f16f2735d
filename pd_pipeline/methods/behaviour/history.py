"""What the paper's counts and the payment history carry from month to month."""

from pd_pipeline.core.schema import working_table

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
