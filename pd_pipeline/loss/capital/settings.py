"""The [capital] section."""

from typing import Literal

from pydantic import Field

from pd_pipeline.core.settings.base import Fraction, Section

AssetClass = Literal["corporate", "residential_mortgage", "revolving_retail", "other_retail"]


class FacilityTerms(Section):
    asset_class: AssetClass | None = None
    """The IRB asset class of this facility type. Default: by the customer's kind."""
    lgd: Fraction | None = None
    """Its loss given default. Default: `capital.lgd`."""
    maturity_years: float | None = Field(default=None, ge=1, le=5)
    """Its effective maturity. Default: `capital.maturity_years`."""


class CapitalSettings(Section):
    enabled: bool | None = None
    """Whether to compute `expected_loss`. Default: whenever there are balances."""
    rules: Literal["basel2", "basel3"] = "basel2"
    """Which Basel rules give the PD floor, the foundation LGD and the correlation of large financial institutions."""
    lgd: Fraction | None = None
    """Loss given default, in place of the estimate. Default: that, else 0.45, or 0.40 for firms in Basel III."""
    maturity_years: float = Field(default=2.5, ge=1, le=5)
    """The effective maturity of corporate exposures."""
    conversion_factor: Fraction = 1.0
    """The share of a non-funded facility's amount that counts as exposure at default."""
    pd_floor: float | None = Field(default=None, ge=0.0001, le=1)
    """The lowest PD. Default: 0.0003 under Basel II; under Basel III 0.0005, or 0.001 for revolving retail."""
    scaling_factor: float = Field(default=1.0, gt=0, le=10)
    """What risk weights are multiplied by; Basel II's total uses 1.06."""
    capital_ratio: Fraction = 0.08
    """Capital as a share of risk-weighted assets."""
    retail_kinds: list[str] = ["retail"]
    """Customers of these kinds are other retail; the rest are corporate."""
    financial_kinds: list[str] = ["bank", "broker", "insurer", "financial"]
    """Customers of these kinds are financial institutions under Basel III."""
    large_financial_attribute: str = "large_financial"
    """The column of `entities` that says yes for a large or unregulated financial institution, under Basel III."""
    turnover_attribute: str = "turnover_eur_millions"
    """The column of `entities` with yearly sales in millions of euros. Below 50, the SME adjustment applies."""
    facility_types: dict[str, FacilityTerms] = {}
    """Terms that differ by facility type."""
