"""The feeds about whole portfolios."""

from pd_pipeline.core.schema import Column
from pd_pipeline.feeds.tables.feed import AS_OF_DATE, Feed, money

_PORTFOLIO_ID = Column("portfolio_id", "varchar", "The portfolio.", required=True)

LOAN_BOOK = Feed(
    "loan_book",
    "Exposure per debtor class.",
    key=("portfolio_id", "as_of_date", "debtor_class"),
    columns=(
        _PORTFOLIO_ID,
        AS_OF_DATE,
        Column("debtor_class", "integer", "1 is the best class, 10 the worst.", required=True, minimum=1, maximum=10),
        money("exposure", "The class's loans.", required=True, minimum=0),
    ),
    dates=("as_of_date",),
)
PORTFOLIO_BALANCES = Feed(
    "portfolio_balances",
    "Scheduled, delayed and written-off amounts per portfolio.",
    key=("portfolio_id", "as_of_date"),
    columns=(
        _PORTFOLIO_ID,
        AS_OF_DATE,
        money("scheduled", "P, the repayments scheduled.", required=True, minimum=0),
        money("delayed", "B, the repayments delayed.", required=True, minimum=0),
        money("written_off", "Z, the amount written off.", required=True, minimum=0),
    ),
    dates=("as_of_date",),
)

FEEDS = (LOAN_BOOK, PORTFOLIO_BALANCES)
