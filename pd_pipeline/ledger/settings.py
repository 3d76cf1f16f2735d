"""The [ledger] section."""

from typing import Literal

from pydantic import Field, FiniteFloat

from pd_pipeline.core.settings.base import Fraction, Section

# Keys that other sections have too. Where [ledger] does not set one, the first of these sections that does counts.
ALSO_SET_IN = {
    "settlement_tolerance": ("behaviour", "repayment"),
    "close_on_write_off": ("behaviour",),
    "inactive_months": ("behaviour",),
    "default_days_late": ("summary",),
}


class LedgerSettings(Section):
    materiality_amount: FiniteFloat = Field(default=0, ge=0)
    """Arrears can make a default only above this amount. In the EU it is 100 euros for retail and 500 for others."""
    materiality_share: Fraction = 0.01
    """They must also be above this share of the facility's balance."""
    default_days_late: int = Field(default=90, ge=0)
    """A customer with material arrears more days late than this is in default."""
    default_clock: Literal["due_date", "eba"] = "due_date"
    """From when material arrears count: their due date, or the day on which the customer's total became material."""
    probation_months: int = Field(default=3, ge=0, le=1200)
    """A default ends after this many whole months in which the customer is at most 30 days late."""
    restructured_probation_months: int = Field(default=12, ge=0, le=1200)
    """The same for a customer whose loan was restructured."""
    settlement_tolerance: FiniteFloat = Field(default=0.01, ge=0)
    """An instalment is settled once no more than this is left to pay."""
    close_on_write_off: bool = False
    """True closes a facility at any write-off. False closes it only if the whole balance is written off."""
    inactive_months: int = Field(default=12, ge=0, le=1200)
    """A loan that has had one instalment, and then no row in `payments` for this many months, lapses."""

    @property
    def uses_eba_clock(self) -> bool:
        return self.default_clock == "eba"
