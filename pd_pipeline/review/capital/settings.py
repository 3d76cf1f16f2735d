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
    """Whether to compute `expected_loss`. Default: when both behaviour and repayment run."""
    lgd: Fraction = 0.45
    """Loss given default; 0.45 is the foundation approach's for senior unsecured claims."""
    maturity_years: float = Field(default=2.5, ge=1, le=5)
    """The effective maturity of corporate exposures."""
    conversion_factor: Fraction = 1.0
    """The share of a non-funded facility's amount that counts as exposure at default."""
    pd_floor: float = Field(default=0.0003, ge=0.0001, le=1)
    """The lowest PD in the risk-weight formula. Expected loss uses the PD as it is."""
    scaling_factor: float = Field(default=1.0, gt=0, le=10)
    """What risk weights are multiplied by; Basel II's total uses 1.06."""
    capital_ratio: Fraction = 0.08
    """Capital as a share of risk-weighted assets."""
    retail_kinds: list[str] = ["retail"]
    """Customers of these kinds are other retail; the rest are corporate."""
    turnover_attribute: str = "turnover_eur_millions"
    """The column of `entities` with yearly sales in millions of euros. Below 50, the SME adjustment applies."""
    facility_types: dict[str, FacilityTerms] = {}
    """Terms that differ by facility type."""
