"""The default ratios of companies, from the standard statement columns. Ours: the paper is about banks."""

from pd_pipeline.core.ratios import YEAR_AGO
from pd_pipeline.methods.edf.catalogue import Definition, share


def _equity(when: str = "") -> str:
    return f"coalesce(equity{when}, total_assets{when} - total_liabilities{when})"


def _yearly(flow: str, when: str = "") -> str:
    return f"{flow}{when} * 12 / period_months{when}"


def _to_assets(amount: str, when: str = "") -> str:
    return share(amount, f"total_assets{when}")


# Costs may be printed with a minus sign.
_LIABILITIES = "coalesce(total_liabilities, total_assets - equity)"
_EBIT = "coalesce(ebit, ebitda - abs(depreciation))"
_EBITDA = "coalesce(ebitda, ebit + abs(depreciation), ebit)"
_SALES = f"({_yearly('sales')})"
_EQUITY_SHARE = _to_assets(_equity())
_RETURN = _to_assets(_yearly("net_income"))
_EQUITY_CHANGE = f"{_EQUITY_SHARE} - {_to_assets(_equity(YEAR_AGO), YEAR_AGO)}"
_RETURN_CHANGE = f"{_RETURN} - {_to_assets(_yearly('net_income', YEAR_AGO), YEAR_AGO)}"
_QUICK_ASSETS = "(current_assets - inventory)"
# A market value of 0 means that there is none.
_MARKET = "nullif(market_value, 0)"
_MARKET_CHANGE = f"{share(_MARKET, 'market_value' + YEAR_AGO)} - 1"
# The step `peer_sizes` gives the median, so the ratio is the same in any currency and at any level of prices.
_SIZE = "case when total_assets > 0 then total_assets / median_peer_assets end"

_DEFAULTS = (
    Definition("return_on_assets", "profitability", "falls", _RETURN),
    Definition("ebit_to_assets", "profitability", "falls", _to_assets(_yearly(_EBIT))),
    Definition("gross_margin", "profitability", "falls", share("(sales - abs(cost_of_sales))", "sales")),
    Definition("return_change", "profitability", "falls", _RETURN_CHANGE),
    Definition("equity_to_assets", "leverage", "falls", _EQUITY_SHARE),
    Definition("retained_earnings_to_assets", "leverage", "falls", _to_assets("retained_earnings")),
    Definition("long_term_debt_to_assets", "leverage", "rises", _to_assets("long_term_debt")),
    Definition("equity_change", "leverage", "falls", _EQUITY_CHANGE),
    Definition("ebitda_to_liabilities", "debt cover", "falls", share(_yearly(_EBITDA), _LIABILITIES)),
    Definition("interest_cover", "debt cover", "falls", share(_EBITDA, "abs(interest_expense)")),
    Definition("current_ratio", "liquidity", "falls", share("current_assets", "current_liabilities")),
    Definition("quick_ratio", "liquidity", "falls", share(_QUICK_ASSETS, "current_liabilities")),
    Definition("cash_to_assets", "liquidity", "falls", _to_assets("cash")),
    Definition("inventory_to_sales", "activity", "rises", share("inventory", _SALES)),
    Definition("current_liabilities_to_sales", "activity", "rises", share("current_liabilities", _SALES)),
    Definition("receivables_to_sales", "activity", "any", share("receivables", _SALES)),
    Definition("sales_to_assets", "activity", "any", _to_assets(_SALES)),
    Definition("asset_growth", "growth", "any", share("total_assets", "total_assets" + YEAR_AGO) + " - 1"),
    Definition("relative_size", "size", "any", _SIZE),
    Definition("market_value_to_liabilities", "market", "falls", share(_MARKET, _LIABILITIES)),
    Definition("market_to_book_assets", "market", "falls", _to_assets(f"({_MARKET} + {_LIABILITIES})")),
    Definition("earnings_yield", "market", "falls", share(_yearly("net_income"), "market_value")),
    Definition("market_value_change", "market", "falls", _MARKET_CHANGE),
)
COMPANY_RATIOS = {definition.name: definition for definition in _DEFAULTS}
# One year's change says little about the next five.
COMPANY_SYMPTOMS = {"return_change", "equity_change", "market_value_change"}
