"""The lists of who and what there is."""

from pd_pipeline.core.checks.rules import fraction, not_below
from pd_pipeline.core.schema import ENTITY_ID, Column, probability
from pd_pipeline.feeds.tables.feed import FACILITY_ID, FACILITY_TYPE, FUNDED, LIMIT, Feed, money

_VALID_FROM = Column("valid_from", "date", "The day from which the row holds, until the next with its key.")

ENTITIES = Feed(
    "entities",
    "Banks, brokers and customers, with any further attribute.",
    key=("entity_id", "valid_from"),
    columns=(
        ENTITY_ID,
        Column("name", "varchar", "The name to show."),
        Column("kind", "varchar", "What a method's `kinds` setting selects on, such as bank, broker or retail."),
        Column("category", "varchar", "The group that gets a PCA formula of its own."),
        Column("sector", "varchar", "The group that gets a scorecard of its own."),
        Column("country", "varchar", "ISO 3166 country code."),
        Column("region", "varchar", "The region for the credit cycle, where the country's usual one is not wanted."),
        Column("exit_date", "date", "The day on which it left without a default, for instance by a merger."),
        _VALID_FROM,
    ),
    open=True,
    newer=("exit_date", "valid_from"),
)
FACILITIES = Feed(
    "facilities",
    "The terms of each loan, card or guarantee.",
    key=("entity_id", "facility_id", "valid_from"),
    columns=(
        ENTITY_ID,
        FACILITY_ID,
        Column("start_date", "date", "The day on which it opened."),
        Column("closed_date", "date", "The day on which it closed; empty while it is open."),
        Column("maturity_date", "date", "The day on which the last repayment falls due."),
        money("amount", "The amount first lent.", minimum=0),
        LIMIT,
        Column("interest_rate", "double", "The effective yearly interest rate, a fraction.", minimum=-0.5),
        FACILITY_TYPE,
        FUNDED,
        probability("lgd", "Loss given default, a fraction. It takes the place of the estimate."),
        _VALID_FROM,
        probability("origination_pd", "The one-year PD when it was granted, against which its stage is measured."),
        Column("currency", "varchar", "The currency of its amounts in every feed, if it is not reporting_currency."),
        probability("guaranteed_share", "The share of a loss that a guarantor pays."),
        Column("guarantor_id", "varchar", "The guarantor's entity_id."),
    ),
    sets_months=False,
    newer=("valid_from", "origination_pd", "currency", "guaranteed_share", "guarantor_id"),
    ratios=("interest_rate", "lgd", "origination_pd", "guaranteed_share"),
    rules=(
        not_below("closed_date", "start_date", "before the start date"),
        not_below("maturity_date", "start_date", "before the start date"),
        fraction("interest_rate", 1),
    ),
)

FEEDS = (ENTITIES, FACILITIES)
