"""The default ratios of banks, from the standard statement columns. Paper: 3, table 2."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

from pd_pipeline.core.database import identifier
from pd_pipeline.core.ratios import YEAR_AGO
from pd_pipeline.methods.edf.settings import OTHER_LOANS, Direction, LoanType

UNEXPECTED_LOSS = "unexpected_loss_to_capital"


@dataclass(frozen=True)
class Definition:
    """A ratio that a model may use. `expression` is None for a column that comes with the data."""

    name: str
    category: str | None
    direction: Direction
    expression: str | None


def share(numerator: str, denominator: str) -> str:
    return f"case when {denominator} > 0 then {numerator} / {denominator} end"


_CAPITAL = "equity - coalesce(intangibles, 0) + coalesce(abs(loan_loss_allowance), 0)"


def _to_capital(amount: str) -> str:
    """An amount over loss-absorbing capital. A bank with none has a thousand, not a negative ratio that looks safe."""
    return f"case when {_CAPITAL} > 0 then {amount} / ({_CAPITAL}) when {_CAPITAL} <= 0 and {amount} >= 0 then 1000 end"


def _to_assets(amount: str) -> str:
    return share(amount, "total_assets")


def _change(numerator: str, denominator: str) -> str:
    return f"{share(numerator, denominator)} - {share(numerator + YEAR_AGO, denominator + YEAR_AGO)}"


def _to_loans(amount: str) -> str:
    return share(amount, "gross_loans")


# Some regulators print allowances and expenses with a minus sign, and a ratio that is not reported as 0.
_TANGIBLE = share("(equity - intangibles)", "(total_assets - intangibles)")
_NET_CAPITAL = _to_assets(f"({_CAPITAL} - non_performing_loans - coalesce(other_real_estate_owned, 0))")
_FUNDING_COST = share(
    "abs(interest_expense) * 12 / period_months", "coalesce(total_liabilities, total_assets - equity)"
)
_MIX = "portfolio composition"
_DEFAULTS = (
    Definition("equity_to_assets", "leverage", "falls", _to_assets("equity")),
    Definition("tangible_equity_to_assets", "leverage", "falls", _TANGIBLE),
    Definition("net_capital_to_assets", "leverage", "falls", _NET_CAPITAL),
    Definition("capital_adequacy_ratio", "leverage", "falls", "nullif(capital_adequacy_ratio, 0)"),
    Definition("leverage_ratio", "leverage", "falls", "nullif(leverage_ratio, 0)"),
    Definition("equity_change", "leverage", "falls", _change("equity", "total_assets")),
    Definition("return_on_assets", "profitability", "falls", _to_assets("net_income * 12 / period_months")),
    Definition("cost_to_income", "profitability", "rises", share("abs(operating_expense)", "total_income")),
    Definition("non_performing_to_loans", "asset quality", "rises", _to_loans("non_performing_loans")),
    Definition("non_performing_change", "asset quality", "rises", _change("non_performing_loans", "gross_loans")),
    Definition("texas_ratio", "asset quality", "rises", _to_capital("non_performing_loans")),
    Definition("allowance_to_loans", "asset quality", "rises", _to_loans("abs(loan_loss_allowance)")),
    Definition("past_due_to_loans", "asset quality", "rises", _to_loans("past_due_30_89")),
    Definition("foreclosed_to_assets", "asset quality", "rises", _to_assets("other_real_estate_owned")),
    Definition("loans_to_deposits", "liquidity", "rises", share("gross_loans", "deposits")),
    Definition("securities_to_assets", "liquidity", "falls", _to_assets("securities")),
    Definition("liquid_to_assets", "liquidity", "falls", _to_assets("(cash + securities)")),
    Definition("brokered_to_deposits", "liquidity", "rises", share("brokered_deposits", "deposits")),
    Definition("core_deposits_to_assets", "liquidity", "falls", _to_assets("core_deposits")),
    Definition("funding_cost", "liquidity", "rises", _FUNDING_COST),
    Definition("liquidity_coverage_ratio", "liquidity", "falls", "nullif(liquidity_coverage_ratio, 0)"),
    Definition("asset_growth", "growth", "any", share("total_assets", "total_assets_1y_ago") + " - 1"),
    Definition("commercial_real_estate_to_assets", _MIX, "rises", _to_assets("loans_commercial_real_estate")),
    Definition("construction_to_assets", _MIX, "rises", _to_assets("loans_construction")),
)
# Late symptoms of a failure, and repeats of other ratios. At five years they would crowd out its causes.
BANK_SYMPTOMS = {
    "tangible_equity_to_assets",
    "equity_change",
    "cost_to_income",
    "non_performing_change",
    "texas_ratio",
    "allowance_to_loans",
    "foreclosed_to_assets",
    "loans_to_deposits",
    "funding_cost",
}
BANK_RATIOS = {definition.name: definition for definition in _DEFAULTS}


def unexpected_loss_rate(loans: LoanType, confidence: float) -> float:
    """Vasicek's one-factor loss less the expected loss: LGD × [Φ((Φ⁻¹(PD) + √ρ Φ⁻¹(q)) ÷ √(1 − ρ)) − PD]."""
    normal = NormalDist()
    shocked = normal.inv_cdf(loans.pd) + loans.correlation**0.5 * normal.inv_cdf(confidence)
    return loans.lgd * (normal.cdf(shocked / (1 - loans.correlation) ** 0.5) - loans.pd)


def unexpected_loss_ratio(loan_types: Mapping[str, LoanType], confidence: float) -> Definition:
    """Unexpected loss summed over loan types ÷ loss-absorbing capital; NULL where no type's amount is known."""
    columns = {name: identifier(name) for name in loan_types if name != OTHER_LOANS}
    amounts = {name: f"coalesce({column}, 0)" for name, column in columns.items()}
    for name, loans in loan_types.items():
        if loans.part_of in amounts and name in amounts:
            amounts[loans.part_of] = f"greatest({amounts[loans.part_of]} - {amounts[name]}, 0)"
    amounts[OTHER_LOANS] = f"greatest({' - '.join(['gross_loans', *amounts.values()])}, 0)"
    terms = [f"{unexpected_loss_rate(loans, confidence):.8f} * {amounts[name]}" for name, loans in loan_types.items()]
    known = " or ".join(f"{column} is not null" for column in columns.values()) or "false"
    loss = f"({' + '.join(terms) or 0})"
    expression = f"case when {known} then {_to_capital(loss)} end"
    return Definition(UNEXPECTED_LOSS, _MIX, "rises", expression)
