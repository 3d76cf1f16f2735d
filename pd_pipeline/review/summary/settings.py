"""The [summary] section."""

from typing import Literal

from pydantic import Field

from pd_pipeline.core.settings.base import Section


class SummarySettings(Section):
    edf_mode: Literal["fso", "cca"] = "fso"
    """Which EDF stands for the method in `pd_summary`, the backtest and the watchlist."""
    default_days_late: int = Field(default=90, ge=0)
    """For behaviour, a customer more days late than this is in default, as is one with a write-off in the month."""
    calibration_years: int = Field(default=10, ge=1, le=100)
    """How many yearly cohorts a calibration learns from."""
    min_defaults: int = Field(default=20, ge=1)
    """With fewer defaults in those cohorts, `calibrated_pd` is a Pluto-Tasche upper bound."""
    confidence: float = Field(default=0.9, gt=0.5, lt=1)
    """The confidence of that bound."""
    bound_pools: int = Field(default=3, ge=1, le=50)
    """The number of pools, of about equal size, that get a bound each."""
    trust_no_defaults: bool = False
    """True says that a `defaults` feed with no default so far means that none happened, not that it is missing."""
    watchlist_size: int = Field(default=20, ge=1, le=10_000)
    """The length of each of the watchlist's lists."""
    disagreement: float = Field(default=0.5, gt=0, le=1)
    """Two methods disagree when an entity's percentiles by them differ by this much."""
