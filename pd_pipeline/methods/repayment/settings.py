"""The [repayment] section."""

from typing import Annotated, Self

from pydantic import Field, FiniteFloat, field_validator, model_validator

from pd_pipeline.core.settings.base import Fraction, MethodSection, Section

DebtorClass = Annotated[int, Field(ge=1, le=10)]

_LOSS_RATES = {
    "compromise": [0.005, 0.01, 0.02, 0.04, 0.07, 0.11, 0.18, 0.33, 0.6, 1.0],
    "aggressive": [0.009, 0.019, 0.03, 0.06, 0.1, 0.17, 0.32, 0.59, 0.99, 1.0],
}


class ClassCap(Section):
    from_days: int = Field(ge=1, le=36_600)
    """The cap holds from this many days late."""
    best_class: DebtorClass
    """The best class that such a debtor can have."""


class RepaymentSettings(MethodSection):
    r: FiniteFloat = Field(default=1, ge=0)
    """The weight of delayed amounts in E_μ = (P − Z) / (P + r × B)."""
    window_months: int = Field(default=1, ge=1, le=1200)
    """P, B and Z are means over this many months, the current one included."""
    acceptable_from: Fraction = 0.9
    """The risk is `acceptable` from this E_μ."""
    critical_up_to: Fraction = 0.4
    """The risk is `critical` up to this E_μ."""
    written_off_from_class: DebtorClass = 9
    """Where P, B and Z come from `loan_book`, this class and worse count as written off and the others as delayed."""
    loss_rates: dict[str, list[Fraction]] = _LOSS_RATES
    """Scenario = the loss rates of classes 1 to 10; added to the two defaults."""
    class_caps: list[ClassCap] = [
        ClassCap(from_days=31, best_class=5),
        ClassCap(from_days=61, best_class=8),
        ClassCap(from_days=91, best_class=10),
    ]
    """How days late at the month's end cap a debtor's class."""
    assumed_debtor_class: DebtorClass | None = None
    """The class, before the caps, of a debtor that has no `debtor_class`. Default: such a debtor gets a reason."""
    settlement_tolerance: FiniteFloat = Field(default=0.01, ge=0)
    """Serves as `ledger.settlement_tolerance` where neither that nor `behaviour.settlement_tolerance` is set."""
    zero_repayment_probability: float | None = Field(default=None, gt=0, lt=1)
    """P(μ = 0), the chance that nothing is repaid, for the clipped normal model. Default: Z / P."""
    loss_levels: list[Annotated[float, Field(gt=0, lt=1)]] = [0.5, 0.9, 0.95, 0.99, 0.999]
    """The confidence levels of that model's loss quantiles."""
    curve_months: int = Field(default=12, ge=0, le=1200)
    """How many months after the due date the curves of repayment and write-off run."""
    delay_window_months: int = Field(default=12, ge=1, le=1200)
    """The delay model learns from the instalments that fell due in this many months."""
    delay_days: list[Annotated[int, Field(ge=0, le=36_600)]] = [0, 7, 14, 30, 60, 90, 180, 270]
    """The days after the due date at which the delay model is published."""

    @property
    def cap_days(self) -> list[int]:
        return [cap.from_days for cap in self.class_caps]

    @property
    def cap_classes(self) -> list[int]:
        return [cap.best_class for cap in self.class_caps]

    @field_validator("loss_rates")
    @classmethod
    def _ten_rates_each(cls, scenarios: dict[str, list[float]]) -> dict[str, list[float]]:
        for name, rates in scenarios.items():
            if len(rates) != 10:
                raise ValueError(f"{name} needs a rate for each of the 10 classes, and has {len(rates)}")
        return _LOSS_RATES | scenarios

    @field_validator("loss_levels", "delay_days")
    @classmethod
    def _each_once(cls, values: list[float]) -> list[float]:
        return sorted(set(values))

    @model_validator(mode="after")
    def _levels_in_order(self) -> Self:
        if self.critical_up_to >= self.acceptable_from:
            raise ValueError("critical_up_to must be below acceptable_from")
        return self
