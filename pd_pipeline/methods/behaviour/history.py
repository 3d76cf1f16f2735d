"""What the paper's counts and the payment history carry from month to month."""

from collections.abc import Iterable

from pd_pipeline.core.schema import working_table
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.stage import ALL_MONTHS

HISTORY_TABLES = (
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
    return ALL_MONTHS if table == "customer_status" else ()
