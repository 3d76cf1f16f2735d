"""The feeds about firms: their statements, market values and failures."""

from pd_pipeline.core.checks.rules import expect, fraction, not_below
from pd_pipeline.core.schema import ENTITY_ID, Column
from pd_pipeline.feeds.tables.feed import Feed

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
COMPANY_AMOUNTS = {
    "sales": "A company's sales over the period.",
    "cost_of_sales": "The cost of the goods and services sold over the period.",
    "ebit": "Earnings before interest and tax over the period.",
    "ebitda": "Earnings before interest, tax, depreciation and amortisation over the period.",
    "depreciation": "Depreciation and amortisation over the period.",
    "current_assets": "Cash, and assets that turn into cash within a year.",
    "current_liabilities": "Liabilities that fall due within a year.",
    "inventory": "Stocks of goods and materials.",
    "receivables": "What customers owe.",
    "long_term_debt": "Loans and bonds that fall due after a year.",
    "retained_earnings": "The profits and losses of all years so far, less dividends.",
    "market_value": "The market value of a listed company's shares at the statement's date.",
}
_STATEMENT_RATIOS = {
    "capital_adequacy_ratio": "Capital adequacy ratio, a fraction.",
    "liquidity_coverage_ratio": "Liquidity coverage ratio, a fraction.",
    "leverage_ratio": "Regulatory leverage ratio, a fraction.",
    "insured_deposit_share": "The insured share of deposits, a fraction; an alternative to uninsured_deposits.",
}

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
            for name, text in (_STATEMENT_AMOUNTS | _NEWER_AMOUNTS | COMPANY_AMOUNTS | _STATEMENT_RATIOS).items()
        ),
    ),
    dates=("statement_date", "published_date"),
    open=True,
    newer=(*_NEWER_AMOUNTS, *COMPANY_AMOUNTS, "insured_deposit_share"),
    ratios=(*_STATEMENT_RATIOS,),
    rules=(
        not_below("published_date", "statement_date", "before the statement's own date"),
        not_below("total_assets", "equity", "less than equity", "warning"),
        expect("values_to_be_between", "longer than two years", "warning", column="period_months", max_value=24),
        fraction("capital_adequacy_ratio", 3),
        fraction("leverage_ratio", 1),
        fraction("liquidity_coverage_ratio", 30),
        fraction("insured_deposit_share", 3),
    ),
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
MARKET = Feed(
    "market",
    "Daily market values of listed banks and companies, or their distances to default.",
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
    ratios=(
        "risk_free_rate",
        "distance_to_default",
    ),
    rules=(fraction("risk_free_rate", 0.5),),
)

FEEDS = (STATEMENTS, DEFAULTS, MARKET)
