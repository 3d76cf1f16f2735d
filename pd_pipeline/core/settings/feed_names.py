"""The feeds that pd.toml may name."""

from typing import Literal

FeedName = Literal[
    "entities",
    "statements",
    "defaults",
    "facilities",
    "payments",
    "receipts",
    "delinquency",
    "exposures",
    "facility_events",
    "loan_book",
    "portfolio_balances",
    "market",
    "overrides",
    "overlays",
    "collateral",
    "economy",
    "exchange_rates",
]
