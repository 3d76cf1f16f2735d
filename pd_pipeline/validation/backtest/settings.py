"""The [backtest] section."""

from typing import Annotated

from pydantic import AfterValidator, Field

from pd_pipeline.core.settings.base import Section


def _rising(pair: list[float]) -> list[float]:
    if pair[0] > pair[1]:
        raise ValueError("give the lower limit first")
    return pair


Limits = Annotated[list[float], Field(min_length=2, max_length=2), AfterValidator(_rising)]


class BacktestSettings(Section):
    benchmark: str = "equity / total_assets"
    """The ratio that segments, behaviour and PCA must beat; higher is safer. EDF has `edf.benchmark`."""
    confidence: float = Field(default=0.95, gt=0.5, lt=1)
    """The level of the accuracy ratio's interval."""
    min_defaults: int = Field(default=5, ge=1)
    """With fewer defaults, a statistic that is not a significance test gets no traffic light."""
    correlation: float = Field(default=0.12, ge=0, lt=1)
    """The asset correlation in the binomial test that allows for correlated defaults."""
    p_value_limits: Limits = [0.01, 0.05]
    """A test is red below the first, and amber below the second."""
    accuracy_ratio_limits: Limits = [0.3, 0.5]
    """The accuracy ratio is red below the first, and amber below the second."""
    ks_limits: Limits = [0.2, 0.4]
    """Kolmogorov-Smirnov is red below the first, and amber below the second."""
    skill_limits: Limits = [-0.1, 0.0]
    """Brier score and log loss are red or amber where 1 − score ÷ that of the observed rate is below these."""
    ratio_limits: Limits = [1.25, 2.0]
    """Predicted ÷ observed defaults, or its inverse, is amber above the first, and red above the second."""
    stability_limits: Limits = [0.1, 0.25]
    """The population stability index is amber above the first, and red above the second."""
    migration_limits: Limits = [0.2, 0.4]
    """The share that moved more than two grades is amber above the first, and red above the second."""
    concentration_limits: Limits = [0.3, 0.6]
    """The share of the cohort in its largest grade is amber above the first, and red above the second."""
