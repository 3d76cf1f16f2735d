"""The feeds, declared once."""

from dataclasses import dataclass

from pd_pipeline.core.schema import ENTITY_ID, Column, Table


@dataclass(frozen=True)
class Feed(Table):
    """A feed. `dates` are the columns that say when a row is known; an `open` feed keeps any further column.

    Beside the required columns, a file's header must have one of each group in `needs`.
    """

    dates: tuple[str, ...] = ()
    open: bool = False
    needs: tuple[tuple[str, ...], ...] = ()

    @property
    def header_needs(self) -> list[tuple[str, ...]]:
        return [*((column.name,) for column in self.columns if column.required), *self.needs]

    @property
    def amounts(self) -> list[str]:
        return [column.name for column in self.columns if column.type == "double" and column.name not in _NO_AMOUNTS]


SOURCE_COLUMNS = (
    Column("source_file", "varchar", "The inbox file that the row came from, relative to the project folder."),
    Column("source_line", "bigint", "The row's line in that file."),
)

_FACILITY_ID = Column("facility_id", "varchar", "The loan, card or invoice.", required=True)
_PORTFOLIO_ID = Column("portfolio_id", "varchar", "The portfolio.", required=True)
_AS_OF_DATE = Column("as_of_date", "date", "The day on which the figures held.", required=True)
_FACILITY_DETAILS = (
    Column("amount_outstanding", "double", "The facility's balance; a credit balance is negative."),
    Column("facility_type", "varchar", "The product, such as term loan, card or guarantee."),
    Column("funded", "boolean", "False for a guarantee or other non-funded facility; empty means funded."),
)
_STATEMENT_AMOUNTS = {
    "total_liabilities": "Total liabilities.",
    "equity": "Book equity.",
    "intangibles": "Goodwill and other intangible assets.",
    "net_income": "Profit or loss over the period.",
    "total_income": "Total income over the period.",
    "operating_expense": "Operating expense over the period.",
    "gross_loans": "Loans before the allowance.",
    "loans_residential": "Residential mortgage loans.",
    "loans_commercial_real_estate": "Commercial real estate loans.",
    "loans_commercial": "Commercial and industrial loans.",
    "loans_credit_card": "Credit card loans.",
    "non_performing_loans": "Non-performing loans.",
    "loan_loss_allowance": "Allowance for loan losses.",
    "securities": "Securities held.",
    "deposits": "Total deposits.",
    "brokered_deposits": "Brokered deposits.",
    "operating_cash_flow": "Net cash flow from operations over the period.",
    "investing_cash_flow": "Net cash flow from investing over the period.",
    "financing_cash_flow": "Net cash flow from financing over the period.",
    "tier1_own_funds": "Tier 1 own funds.",
    "tier2_own_funds": "Tier 2 own funds.",
    "total_capital": "Total regulatory capital.",
    "largest_exposure": "The largest exposure to one debtor or issuer.",
}
_STATEMENT_RATIOS = {
    "capital_adequacy_ratio": "Capital adequacy ratio, a fraction.",
    "liquidity_coverage_ratio": "Liquidity coverage ratio, a fraction.",
    "leverage_ratio": "Regulatory leverage ratio, a fraction.",
}
_NO_AMOUNTS = {*_STATEMENT_RATIOS, "risk_free_rate", "distance_to_default"}

ENTITIES = Feed(
    "entities",
    "Banks, brokers and customers, with any further attribute. The feed has no dates, so it holds for every month.",
    key=("entity_id",),
    columns=(
        ENTITY_ID,
        Column("name", "varchar", "The name to show."),
        Column("kind", "varchar", "What a method's `kinds` setting selects on, such as bank, broker or retail."),
        Column("category", "varchar", "The group that gets a PCA formula of its own."),
        Column("sector", "varchar", "The group that gets a scorecard of its own."),
        Column("country", "varchar", "ISO 3166 country code."),
        Column("region", "varchar", "The region for the credit cycle, where the country's usual one is not wanted."),
    ),
    open=True,
)
STATEMENTS = Feed(
    "statements",
    "Financial and prudential statements, with any further amount or ratio.",
    key=("entity_id", "statement_date"),
    columns=(
        ENTITY_ID,
        Column("statement_date", "date", "The last day of the period.", required=True),
        Column("published_date", "date", "The day on which the statement became known."),
        Column("period_months", "integer", "The months that the flows cover; empty means 12.", minimum=1),
        Column("total_assets", "double", "Total assets.", minimum=0),
        *(Column(name, "double", text) for name, text in (_STATEMENT_AMOUNTS | _STATEMENT_RATIOS).items()),
    ),
    dates=("statement_date", "published_date"),
    open=True,
)
DEFAULTS = Feed(
    "defaults",
    "Defaults and failures.",
    key=("entity_id", "default_date"),
    columns=(ENTITY_ID, Column("default_date", "date", "The day of the default.", required=True)),
    dates=("default_date",),
)
PAYMENTS = Feed(
    "payments",
    "Instalments and their receipts: a row per receipt, or one without a paid date for an unpaid instalment.",
    key=("entity_id", "facility_id", "due_date", "paid_date"),
    columns=(
        ENTITY_ID,
        _FACILITY_ID,
        Column("due_date", "date", "The day on which the instalment falls due.", required=True),
        Column("paid_date", "date", "The day of the receipt; empty if unpaid."),
        Column("amount_due", "double", "The whole instalment, repeated on each receipt.", required=True, minimum=0),
        Column("amount_paid", "double", "The receipt; it counts only where there is a paid date.", minimum=0),
        *_FACILITY_DETAILS,
    ),
    dates=("due_date", "paid_date"),
    needs=(("paid_date",), ("amount_paid",)),
)
DELINQUENCY = Feed(
    "delinquency",
    "Days past due per facility, for lenders that report a status instead of a ledger.",
    key=("entity_id", "facility_id", "as_of_date"),
    columns=(
        ENTITY_ID,
        _FACILITY_ID,
        _AS_OF_DATE,
        Column("days_past_due", "integer", "Days past due; 0 when current.", required=True, minimum=0),
        *_FACILITY_DETAILS,
    ),
    dates=("as_of_date",),
)
FACILITY_EVENTS = Feed(
    "facility_events",
    "Covenant breaches and write-offs.",
    key=("entity_id", "facility_id", "event_date", "event"),
    columns=(
        ENTITY_ID,
        _FACILITY_ID,
        Column("event_date", "date", "The day of the event.", required=True),
        Column("event", "varchar", "What happened.", required=True, values=("covenant_breach", "write_off")),
        Column("amount", "double", "The amount written off.", minimum=0),
    ),
    dates=("event_date",),
)
LOAN_BOOK = Feed(
    "loan_book",
    "Exposure per debtor class.",
    key=("portfolio_id", "as_of_date", "debtor_class"),
    columns=(
        _PORTFOLIO_ID,
        _AS_OF_DATE,
        Column("debtor_class", "integer", "1 is the best class, 10 the worst.", required=True, minimum=1, maximum=10),
        Column("exposure", "double", "The class's loans.", required=True, minimum=0),
    ),
    dates=("as_of_date",),
)
PORTFOLIO_BALANCES = Feed(
    "portfolio_balances",
    "Scheduled, delayed and written-off amounts per portfolio.",
    key=("portfolio_id", "as_of_date"),
    columns=(
        _PORTFOLIO_ID,
        _AS_OF_DATE,
        Column("scheduled", "double", "P, the repayments scheduled.", required=True, minimum=0),
        Column("delayed", "double", "B, the repayments delayed.", required=True, minimum=0),
        Column("written_off", "double", "Z, the amount written off.", required=True, minimum=0),
    ),
    dates=("as_of_date",),
)
MARKET = Feed(
    "market",
    "Daily market values of listed banks, or their distances to default.",
    key=("entity_id", "date"),
    columns=(
        ENTITY_ID,
        Column("date", "date", "The trading day.", required=True),
        Column("market_cap", "double", "Market value of equity, in the unit of the statements.", minimum=0),
        Column("risk_free_rate", "double", "The one-year risk-free rate, a fraction."),
        Column("distance_to_default", "double", "A distance to default from elsewhere, used as it is."),
    ),
    dates=("date",),
    needs=(("market_cap", "distance_to_default"),),
)

FEEDS = {
    feed.name: feed
    for feed in (
        ENTITIES,
        STATEMENTS,
        DEFAULTS,
        PAYMENTS,
        DELINQUENCY,
        FACILITY_EVENTS,
        LOAN_BOOK,
        PORTFOLIO_BALANCES,
        MARKET,
    )
}
