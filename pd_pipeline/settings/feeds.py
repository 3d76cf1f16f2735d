"""The [feeds.<name>] sections."""

from typing import Literal

from pd_pipeline.settings.base import Fraction, Section

FeedName = Literal[
    "entities",
    "statements",
    "defaults",
    "payments",
    "delinquency",
    "facility_events",
    "loan_book",
    "portfolio_balances",
    "market",
]


class FeedSettings(Section):
    columns: dict[str, str] = {}
    """Our column name = the file's. One of the file's may serve twice."""
    date_format: str | None = None
    """A strptime pattern, for dates that do not tell day from month."""
    max_rejected_share: Fraction = 0.0
    """Above this share of rejected rows the run stops."""
