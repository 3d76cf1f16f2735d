"""The [edf] section."""

import re
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import label, parse_month
from pd_pipeline.core.settings.base import Fraction, MethodSection, Section

Direction = Literal["rises", "falls", "any"]
OpenFraction = Annotated[float, Field(gt=0, lt=1)]

OTHER_LOANS = "other"
WORST = "worst"
# A deeply insolvent bank has a least EDF, unless a model of the user's own has learnt from such banks. It grows from 0
# to INSOLVENT_EDF between these deficits, as shares of the assets. Banks often outlive a smaller one.
INSOLVENT_EDF = 0.5
DEEP_DEFICITS = (0.05, 0.15)
_MODEL_NAME = r"(?:(?:bundled|fitted)-(?=.{16}$))?([12]\d{3}-(?:0[1-9]|1[0-2]))(?:-[0-9a-f]{8})?"


class LoanType(Section):
    pd: OpenFraction
    """The loans' one-year probability of default."""
    lgd: Fraction
    """Their loss given default."""
    correlation: OpenFraction
    """Their asset correlation in Vasicek's model."""
    part_of: str | None = None
    """Another type whose column includes these loans."""


class FlagSettings(Section):
    runnable_funding: float = Field(default=0.5, gt=0)
    """Flag a bank whose uninsured and brokered deposits exceed this share of its assets."""
    securities_losses: float = Field(default=0.5, gt=0)
    """Flag a bank whose unrealised losses exceed this share of its equity."""
    fast_growth: float = Field(default=0.4, gt=0)
    """Flag a bank whose assets grew by more than this share in a year."""
    stale_statement: int = Field(default=3, ge=0)
    """Flag a firm whose next statement is overdue by more than this many months."""
    thinner_statement: int = Field(default=1, ge=0)
    """Flag a firm whose statement has lost more than this many ratios since the one before."""
    negative_equity: float = Field(default=0, ge=0)
    """Flag a bank whose liabilities exceed its assets by more than this share of them."""
    outside_training: int = Field(default=0, ge=0)
    """Flag a firm with more than this many ratios beyond the values that its model has learnt from."""


# Round numbers of our own; the correlations are near Basel's for such loans.
_LOAN_TYPES = {
    "loans_residential": LoanType(pd=0.01, lgd=0.25, correlation=0.15),
    "loans_commercial_real_estate": LoanType(pd=0.02, lgd=0.4, correlation=0.2),
    "loans_construction": LoanType(pd=0.04, lgd=0.45, correlation=0.28, part_of="loans_commercial_real_estate"),
    "loans_commercial": LoanType(pd=0.015, lgd=0.45, correlation=0.18),
    "loans_credit_card": LoanType(pd=0.04, lgd=0.85, correlation=0.04),
    OTHER_LOANS: LoanType(pd=0.015, lgd=0.45, correlation=0.12),
}


def _model_name(name: str) -> str:
    if not re.fullmatch(_MODEL_NAME, name):
        raise ValueError(f'{name!r} is neither a model_id, such as "fitted-2023-12-ab12cd34", nor a month')
    return name


ModelName = Annotated[str, AfterValidator(_model_name)]


class CompanySettings(Section):
    ratios: dict[str, Direction] = {}
    """As `edf.ratios`, for companies. In a project without banks, each key here defaults to the one in [edf]."""
    long_run_default_rate: float | None = Field(default=None, gt=0, le=0.5)
    """As `edf.long_run_default_rate`, for companies."""
    long_run_default_rate_5y: float | None = Field(default=None, gt=0, le=0.98)
    """The same for five years."""
    pinned_model: ModelName | None = None
    """As `edf.pinned_model`, for the companies' model."""


class EdfSettings(MethodSection):
    ratios: dict[str, Direction] = {}
    """The ratios to try instead of the default ones, each with how risk moves as it grows: `rises`, `falls` or `any`.
    A name is a statement column, a numeric attribute, one of `[ratios]` or a default ratio."""
    companies: CompanySettings = CompanySettings()
    benchmark: str = "equity_to_assets"
    """The single ratio that the model's power is compared with."""
    benchmark_direction: Literal["rises", "falls"] | None = None
    """How risk moves as the benchmark grows. Default: the direction it has as a ratio, else `falls`."""
    refit_months: int = Field(default=12, ge=1, le=120)
    """Months between refits. 12 refits as of each December, 3 as of each quarter's end."""
    min_defaults: int = Field(default=30, ge=10)
    """With fewer defaults to learn from, no model of your own is fitted, and no γ."""
    handover_defaults: int = Field(default=90, ge=1)
    """Over this many further defaults, your own model is expected to take over from the prior. A trial on held-out
    firms then gives it more weight or less."""
    bundled_model: bool = True
    """Whether the model that comes with the package is the prior. Without it, few defaults give no EDF."""
    half_life_years: float = Field(default=3.0, ge=0.5, le=100)
    """When your data updates the prior, a statement of this age counts half."""
    pinned_model: ModelName | None = None
    """An approved `model_id`, or its month as "YYYY-MM". That model is used from its month on, and the newest one is
    shown beside it in `edf_challenger`."""
    flags: FlagSettings = FlagSettings()
    min_ratio_defaults: int = Field(default=10, ge=2)
    """A ratio is left out if it is known for fewer of the firms that defaulted."""
    min_signal: float = Field(default=6.0, ge=0)
    """A ratio is left out if its curve's likelihood-ratio statistic against a flat line is lower."""
    max_correlation: Fraction = 0.9
    """Of two ratios whose curves correlate more, one is left out."""
    min_gain: float = 2.0
    """A ratio without a direction stays only if it helps on held-out data by this many standard errors. This is for
    banks; for companies, `min_signal` judges what such a ratio adds to the others."""
    min_gain_directed: float = -1.0
    """The same for a ratio with a direction. Below 0, it has the benefit of the doubt."""
    smoothing: float = Field(default=1.0, ge=0.001, le=1e6)
    """The penalty on the curvature of the ratios' curves: higher is straighter."""
    evenness: float = Field(default=20.0, ge=0, le=1e6)
    """The penalty on differences between the weights: higher is more equal. It is ten times this at five years."""
    min_coverage: float = Field(default=0.5, gt=0, le=1)
    """A firm gets a reason if the ratios that it has explain less than this share of the score's variance."""
    min_ratio_share: Fraction = 0.0
    """It also gets one if it has less than this share of the model's ratios, by number."""
    minimum_edf: float = Field(default=0.0001, ge=1e-9, le=0.01)
    """The EDF that the safest firms approach in mode `fso`."""
    long_run_default_rate: float | None = Field(default=None, gt=0, le=0.5)
    """Anchors the training statements' mean one-year EDF. Default: their own default rate."""
    long_run_default_rate_5y: float | None = Field(default=None, gt=0, le=0.98)
    """The same for five years. Default: five years at `long_run_default_rate` where that is set."""
    persistence: Fraction = 0.75
    """Without a five-year model, the share of a firm's distance from the mean EDF that lasts another year."""
    peers: Literal["all", "region", "country"] = "all"
    """The firms of its own kind among which `percentile` ranks a firm."""
    details: bool = True
    """False leaves the two largest tables, `edf_ratios` and `edf_term_structure`, empty."""
    loan_types: dict[str, LoanType] = _LOAN_TYPES
    """For the unexpected loss: statement column = its loans' parameters. `other` is the rest of `gross_loans`."""
    loss_confidence: float = Field(default=0.999, ge=0.9, lt=1)
    """The quantile of the loan loss in the unexpected loss."""
    min_returns: int = Field(default=120, ge=5)
    """A listed firm needs this many returns in the last 12 months for a distance to default."""
    min_cycle_months: int = Field(default=12, ge=3)
    """A country or region needs this many months of history for a factor."""
    max_factor: float = Field(default=3.0, gt=0, le=10)
    """A country's or region's factor is kept within this many standard deviations."""
    half_weight_banks: float = Field(default=20.0, ge=0)
    """A country with N listed banks, or companies, has the weight N ÷ (N + this) against its region."""
    standalone_countries: list[str] = ["CA"]
    """Countries whose weight is always 1."""
    gamma: float = Field(default=0.2, ge=0, le=1)
    """How far Φ⁻¹ of the one-year EDF moves per unit of the cycle's factor, where that is not fitted."""
    gamma_5y: float = Field(default=0.1, ge=0, le=1)
    """The same for five years."""
    fit_gamma: bool = True
    """Whether γ is fitted where history allows."""
    min_gamma_horizons: int = Field(default=5, ge=1)
    """γ is fitted only on statements with a factor that span this many horizons: 5 years for one year, 25 for five."""
    stress_months: list[str] = [WORST]
    """The months, as "YYYY-MM", whose cycle the stress test replays. "worst" is each firm's worst so far."""

    @property
    def has_own_ratios(self) -> bool:
        return bool(self.ratios)

    @property
    def pinned_month(self) -> date | None:
        found = re.fullmatch(_MODEL_NAME, self.pinned_model or "")
        return parse_month(found[1]) if found else None

    def of_companies(self, beside_banks: bool) -> "EdfSettings":
        """These settings as they hold for the companies."""
        return self.model_copy(update={key: value for key, value in self.companies if value or beside_banks})

    def gamma_of(self, years: int) -> float:
        return self.gamma if years == 1 else self.gamma_5y

    def long_run_rate(self, years: int) -> float | None:
        rate = self.long_run_default_rate
        return rate if years == 1 else self.long_run_default_rate_5y or (rate and 1 - (1 - rate) ** years)

    @field_validator("stress_months")
    @classmethod
    def _months(cls, months: list[str]) -> list[str]:
        try:
            return list(dict.fromkeys(text if text == WORST else label(parse_month(text)) for text in months))
        except InputError as error:
            raise ValueError(f'{error} Or write "{WORST}".') from None
