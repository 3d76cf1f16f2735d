"""The default ratios, from the standard statement columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

from pd_pipeline.core.database import identifier
from pd_pipeline.methods.edf.settings import OTHER_LOANS, Direction, LoanType

UNEXPECTED_LOSS = "unexpected_loss_to_capital"
GROWTH = "asset_growth"


@dataclass(frozen=True)
class Definition:
    """A ratio that a model may use. `expression` is None for a column that comes with the data."""

    name: str
    category: str | None
    direction: Direction
    expression: str | None


def _share(numerator: str, denominator: str) -> str:
    return f"case when {denominator} > 0 then {numerator} / {denominator} end"


def _to_capital(amount: str) -> str:
    """An amount over loss-absorbing capital. A bank with none has a thousand, not a negative ratio that looks safe."""
    capital = "equity - coalesce(intangibles, 0) + coalesce(loan_loss_allowance, 0)"
    return f"case when {capital} > 0 then {amount} / ({capital}) when {capital} <= 0 and {amount} >= 0 then 1000 end"


_TANGIBLE = _share("(equity - intangibles)", "(total_assets - intangibles)")
_DEFAULTS = (
    Definition("equity_to_assets", "leverage", "falls", _share("equity", "total_assets")),
    Definition("tangible_equity_to_assets", "leverage", "falls", _TANGIBLE),
    Definition("capital_adequacy_ratio", "leverage", "falls", "capital_adequacy_ratio"),
    Definition("leverage_ratio", "leverage", "falls", "leverage_ratio"),
    Definition("return_on_assets", "profitability", "falls", _share("net_income * 12 / period_months", "total_assets")),
    Definition("cost_to_income", "profitability", "rises", _share("abs(operating_expense)", "total_income")),
    Definition("non_performing_to_loans", "asset quality", "rises", _share("non_performing_loans", "gross_loans")),
    Definition("texas_ratio", "asset quality", "rises", _to_capital("non_performing_loans")),
    Definition("allowance_to_loans", "asset quality", "rises", _share("loan_loss_allowance", "gross_loans")),
    Definition("loans_to_deposits", "liquidity", "rises", _share("gross_loans", "deposits")),
    Definition("securities_to_assets", "liquidity", "falls", _share("securities", "total_assets")),
    Definition("brokered_to_deposits", "liquidity", "rises", _share("brokered_deposits", "deposits")),
    Definition("liquidity_coverage_ratio", "liquidity", "falls", "liquidity_coverage_ratio"),
    Definition(GROWTH, "growth", "any", _share("total_assets", "total_assets_1y_ago") + " - 1"),
    Definition(
        "commercial_real_estate_to_assets",
        "portfolio composition",
        "rises",
        _share("loans_commercial_real_estate", "total_assets"),
    ),
)
DEFAULT_RATIOS = {definition.name: definition for definition in _DEFAULTS}


def unexpected_loss_rate(loans: LoanType, confidence: float) -> float:
    """Vasicek's one-factor loss less the expected loss: LGD × [Φ((Φ⁻¹(PD) + √ρ Φ⁻¹(q)) ÷ √(1 − ρ)) − PD]."""
    normal = NormalDist()
    shocked = normal.inv_cdf(loans.pd) + loans.correlation**0.5 * normal.inv_cdf(confidence)
    return loans.lgd * (normal.cdf(shocked / (1 - loans.correlation) ** 0.5) - loans.pd)


def unexpected_loss_ratio(loan_types: Mapping[str, LoanType], confidence: float) -> Definition:
    """Unexpected loss summed over loan types ÷ loss-absorbing capital; NULL where no type's amount is known."""
    columns = {name: identifier(name) for name in loan_types if name != OTHER_LOANS}
    amounts = {name: f"coalesce({column}, 0)" for name, column in columns.items()}
    amounts[OTHER_LOANS] = f"greatest({' - '.join(['gross_loans', *amounts.values()])}, 0)"
    terms = [f"{unexpected_loss_rate(loans, confidence):.8f} * {amounts[name]}" for name, loans in loan_types.items()]
    known = " or ".join(f"{column} is not null" for column in columns.values()) or "false"
    loss = f"({' + '.join(terms) or 0})"
    expression = f"case when {known} then {_to_capital(loss)} end"
    return Definition(UNEXPECTED_LOSS, "portfolio composition", "rises", expression)
