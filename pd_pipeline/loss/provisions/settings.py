"""The [provisions] section."""

from typing import Annotated

from pydantic import Field, field_validator

from pd_pipeline.core.settings.base import Fraction, Section

LONGEST_LIFE_MONTHS = 600
Months = Annotated[int, Field(ge=1, le=LONGEST_LIFE_MONTHS)]


class Scenario(Section):
    weight: Fraction
    """The scenario's probability. The weights add up to 1."""
    z: list[Annotated[float, Field(ge=-6, le=6)]] = []
    """The economy in each year ahead, in standard deviations; below 0 is a downturn. 0 leaves a year's PD as it is."""


class Accounts(Section):
    allowance: str = "Loss allowance"
    """The provision on the balance sheet."""
    expense: str = "Impairment charge"
    """The charge to profit."""
    loans: str = "Loans and advances"
    """The gross amount, which a write-off lowers."""
    suspense: str = "Unexplained exits"
    """Where a loan that vanished is held until someone explains it."""
    cash: str = "Cash recovered"
    """What comes in after a write-off."""
    exchange: str = "Exchange differences"
    """The effect of exchange rates on the provision."""


class ProvisionSettings(Section):
    enabled: bool | None = None
    """Whether to compute `ecl`. Default: whenever there are balances."""
    cecl: bool = False
    """True takes the lifetime loss in stage 1 too, as the US rule CECL does."""
    stage_2_days: int = Field(default=30, ge=0)
    """A facility more days past due than this is in stage 2."""
    restructured_months: int = Field(default=12, ge=0, le=1200)
    """A restructured facility stays in stage 2 for this many months."""
    pd_multiple: float = Field(default=3, ge=1, allow_inf_nan=False)
    """A facility is in stage 2 if its PD is this many times its `reference_pd`, and has also risen by `pd_rise`."""
    pd_rise: Fraction = 0.005
    """The least rise of the one-year PD that counts: 0.005 is half a percentage point."""
    amortising_types: list[str] = []
    """The facility types that are repaid in equal monthly instalments. Any other keeps its balance until maturity."""
    life_months: Months = 36
    """The remaining life of a facility that has no `maturity_date`."""
    life_months_by_type: dict[str, Months] = {}
    """Facility type = its own `life_months`."""
    lgd: Fraction | None = None
    """The LGD of a loan without collateral, until workouts teach another. Default: `capital.lgd`, else 0.45."""
    lgd_by_type: dict[str, Fraction] = {}
    """Facility type = its own `lgd`. Default: as in `capital.facility_types`."""
    learn_lgd: bool = True
    """False keeps those LGDs. Set it if your files do not show what is recovered after a default."""
    undrawn_share: Fraction = 0.4
    """The share of an unused limit that counts as exposure."""
    accounts: Accounts = Accounts()
    """The names of the accounts in `journal`."""
    scenarios: dict[str, Scenario] = {}
    """Scenarios for a book with no forecast in `economy`. The provision is the weighted mean of their losses."""
    correlation: float = Field(default=0.12, ge=0, lt=1)
    """ρ: how strongly a scenario's economy moves the PDs."""

    @field_validator("scenarios")
    @classmethod
    def _weights_add_up(cls, scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
        total = sum(scenario.weight for scenario in scenarios.values())
        if scenarios and abs(total - 1) > 1e-6:
            raise ValueError(f"the weights add up to {total:g}, and must add up to 1")
        return scenarios
