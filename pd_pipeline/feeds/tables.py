"""The feeds, declared once."""

from dataclasses import dataclass, replace

from pd_pipeline.core.schema import ENTITY_ID, Column, Table, probability


@dataclass(frozen=True)
class Feed(Table):
    """A feed. `dates` are the columns that say when a row is known; an `open` feed keeps any further column.

    Beside the required columns, a file's header must have one of each group in `needs`. The months that a project
    covers are those of the feeds that `set_months`. The first release did not know the `newer` columns, so a file may
    use one of their names for something else.
    """

    dates: tuple[str, ...] = ()
    open: bool = False
    needs: tuple[tuple[str, ...], ...] = ()
    sets_months: bool = True
    newer: tuple[str, ...] = ()

    @property
    def header_needs(self) -> list[tuple[str, ...]]:
        return [*((column.name,) for column in self.columns if column.required), *self.needs]

    @property
    def amounts(self) -> list[str]:
        return [column.name for column in self.columns if column.type == "double" and column.name not in _NO_AMOUNTS]


def _money(name: str, comment: str, required: bool = False, minimum: float | None = None) -> Column:
    """Loans are added up as decimals, which have a limit. No real amount comes near it."""
    return Column(name, "double", comment, required=required, minimum=minimum, maximum=1e22)


SOURCE_COLUMNS = (
    Column("source_file", "varchar", "The inbox file that the row came from, relative to the project folder."),
    Column("source_line", "bigint", "The row's line in that file; NULL if the feed's query does not tell it."),
    Column("other_sources", "varchar", "For values that earlier files gave: a line each with file, line and columns."),
)

_FACILITY_ID = Column("facility_id", "varchar", "The loan, card or invoice.", required=True)
_PORTFOLIO_ID = Column("portfolio_id", "varchar", "The portfolio.", required=True)
_AS_OF_DATE = Column("as_of_date", "date", "The day on which the figures held.", required=True)
_BALANCE = _money("amount_outstanding", "The facility's balance; a credit balance is negative.")
_FACILITY_TYPE = Column("facility_type", "varchar", "The product, such as term loan, card or guarantee.")
_FUNDED = Column("funded", "boolean", "False for a guarantee or other non-funded facility; empty means funded.")
_FACILITY_DETAILS = (_BALANCE, _FACILITY_TYPE, _FUNDED)
_LIMIT = Column("limit", "double", "The most that the customer may draw.", minimum=0)
EVENTS = ("covenant_breach", "write_off", "closed", "restructured", "default")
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
_NEWER_AMOUNTS = {
    "loans_construction": "Construction and land development loans.",
    "past_due_30_89": "Loans that are 30 to 89 days late.",
    "other_real_estate_owned": "Foreclosed property.",
    "cash": "Cash, and balances with the central bank and other banks.",
    "core_deposits": "Stable deposits: all but large time deposits and brokered deposits.",
    "uninsured_deposits": "Deposits that deposit insurance does not cover.",
    "unrealised_losses": "The cost of securities less their market value; a gain is negative.",
    "interest_expense": "Interest expense over the period.",
}
_STATEMENT_RATIOS = {
    "capital_adequacy_ratio": "Capital adequacy ratio, a fraction.",
    "liquidity_coverage_ratio": "Liquidity coverage ratio, a fraction.",
    "leverage_ratio": "Regulatory leverage ratio, a fraction.",
    "insured_deposit_share": "The insured share of deposits, a fraction; an alternative to uninsured_deposits.",
}
_NO_AMOUNTS = {*_STATEMENT_RATIOS, "risk_free_rate", "distance_to_default", "interest_rate", "lgd", "pd"}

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
        Column("exit_date", "date", "The day on which it left without a default, for instance by a merger."),
    ),
    open=True,
    newer=("exit_date",),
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
        *(
            Column(name, "double", text)
            for name, text in (_STATEMENT_AMOUNTS | _NEWER_AMOUNTS | _STATEMENT_RATIOS).items()
        ),
    ),
    dates=("statement_date", "published_date"),
    open=True,
    newer=(*_NEWER_AMOUNTS, "insured_deposit_share"),
)
DEFAULTS = Feed(
    "defaults",
    "Defaults and failures.",
    key=("entity_id", "default_date"),
    columns=(
        ENTITY_ID,
        Column("default_date", "date", "The day of the default.", required=True),
        Column("cured_date", "date", "The day on which the default ended; empty if it has not."),
    ),
    dates=("default_date",),
    newer=("cured_date",),
    sets_months=False,
)
PAYMENTS = Feed(
    "payments",
    "Instalments and their receipts: a row per receipt, or one without a paid date for an unpaid instalment.",
    key=("entity_id", "facility_id", "due_date", "paid_date", "extract_date"),
    columns=(
        ENTITY_ID,
        _FACILITY_ID,
        Column("due_date", "date", "The day on which the instalment falls due.", required=True),
        Column("paid_date", "date", "The day of the receipt; empty if unpaid."),
        _money("amount_due", "The whole instalment, repeated on each receipt.", required=True, minimum=0),
        _money("amount_paid", "The receipt, or below 0 a reversal. Without a paid date it counts when due."),
        *_FACILITY_DETAILS,
        Column("issued_date", "date", "The day on which the invoice was issued or the instalment agreed."),
        Column("extract_date", "date", "The day on which the file was extracted; NULL unless `snapshots` is set."),
    ),
    dates=("due_date", "paid_date", "issued_date"),
    needs=(("paid_date",), ("amount_paid",)),
    newer=("issued_date",),
)
RECEIPTS = Feed(
    "receipts",
    "Receipts that are listed apart from the instalments that they pay.",
    key=("entity_id", "paid_date", "facility_id", "due_date", "receipt_id", "amount_paid"),
    columns=(
        ENTITY_ID,
        Column("paid_date", "date", "The day of the receipt.", required=True),
        _money("amount_paid", "The receipt, or below 0 a reversal.", required=True),
        Column("facility_id", "varchar", "The loan or invoice that it pays, if that is known."),
        Column("due_date", "date", "The due date of the instalment that it pays, if that is known."),
        Column("receipt_id", "varchar", "The receipt's own number."),
    ),
    dates=("paid_date",),
)
FACILITIES = Feed(
    "facilities",
    "The terms of each loan, card or guarantee. The feed holds for every month.",
    key=("entity_id", "facility_id"),
    columns=(
        ENTITY_ID,
        _FACILITY_ID,
        Column("start_date", "date", "The day on which it opened."),
        Column("closed_date", "date", "The day on which it closed; empty while it is open."),
        Column("maturity_date", "date", "The day on which the last repayment falls due."),
        _money("amount", "The amount first lent.", minimum=0),
        _LIMIT,
        Column("interest_rate", "double", "The effective yearly interest rate, a fraction.", minimum=-0.5),
        _FACILITY_TYPE,
        _FUNDED,
        probability("lgd", "Loss given default, a fraction."),
    ),
    sets_months=False,
)
EXPOSURES = Feed(
    "exposures",
    "Balances that have no arrears, such as placements with banks.",
    key=("entity_id", "facility_id", "as_of_date"),
    columns=(ENTITY_ID, _FACILITY_ID, _AS_OF_DATE, replace(_BALANCE, required=True), _LIMIT, _FACILITY_TYPE),
    dates=("as_of_date",),
)
OVERRIDES = Feed(
    "overrides",
    "PDs and grades that an analyst has set in place of the models'.",
    key=("entity_id", "from_date"),
    columns=(
        ENTITY_ID,
        Column("from_date", "date", "The first day on which it holds.", required=True),
        probability("pd", "The one-year PD; empty if a grade is given."),
        Column("grade", "varchar", "A grade of the master scale; empty if a PD is given."),
        Column("reason", "varchar", "Why the model's PD is set aside.", required=True),
        Column("author", "varchar", "Who decided it.", required=True),
        Column("until_date", "date", "The last day on which it holds; empty if it has no end."),
    ),
    dates=("from_date",),
    needs=(("pd", "grade"),),
    sets_months=False,
)
DELINQUENCY = Feed(
    "delinquency",
    "Days past due per facility, for lenders that report a status instead of a ledger.",
    key=("entity_id", "facility_id", "as_of_date"),
    columns=(
        ENTITY_ID,
        _FACILITY_ID,
        _AS_OF_DATE,
        Column(
            "days_past_due",
            "integer",
            "Days past due; 0 when current. Empty beside an event, or if unknown.",
            minimum=0,
        ),
        *_FACILITY_DETAILS,
        Column("arrears", "double", "The amount that is past due.", minimum=0),
        _LIMIT,
        Column("event", "varchar", "What happened to the facility, for tapes with a status code.", values=EVENTS),
    ),
    dates=("as_of_date",),
    needs=(("days_past_due",),),
    newer=("arrears", "limit", "event"),
)
FACILITY_EVENTS = Feed(
    "facility_events",
    "Covenant breaches, write-offs, closures, restructurings and defaults of single facilities.",
    key=("entity_id", "facility_id", "event_date", "event"),
    columns=(
        ENTITY_ID,
        _FACILITY_ID,
        Column("event_date", "date", "The day of the event.", required=True),
        Column("event", "varchar", "What happened.", required=True, values=EVENTS),
        _money("amount", "The amount written off.", minimum=0),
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
        _money("exposure", "The class's loans.", required=True, minimum=0),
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
        _money("scheduled", "P, the repayments scheduled.", required=True, minimum=0),
        _money("delayed", "B, the repayments delayed.", required=True, minimum=0),
        _money("written_off", "Z, the amount written off.", required=True, minimum=0),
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
        FACILITIES,
        PAYMENTS,
        RECEIPTS,
        DELINQUENCY,
        EXPOSURES,
        FACILITY_EVENTS,
        LOAN_BOOK,
        PORTFOLIO_BALANCES,
        MARKET,
        OVERRIDES,
    )
}
