"""The [summary] section."""

from typing import Literal

from pydantic import Field, field_validator

from pd_pipeline.core.settings.base import Section
from pd_pipeline.pd.sources import SOURCES


class SummarySettings(Section):
    precedence: list[str] = ["edf", "behaviour", "pca", "segments"]
    """An obligor's final PD comes from the first of these methods that has one. Methods left out come last."""
    arrears_prevail_days: int = Field(default=30, ge=0)
    """For a customer more days late than this, the behavioural PD is the final PD wherever it is the higher."""
    override_months: int = Field(default=12, ge=1, le=1200)
    """An override without an `until_date` expires after this many months."""
    edf_mode: Literal["fso", "cca"] = "fso"
    """Which EDF stands for the method in `pd_summary` and all that follows from it."""
    default_days_late: int = Field(default=90, ge=0)
    """For behaviour, a customer more days late than this is in default, as is one with a write-off in the month."""
    calibration_years: int = Field(default=10, ge=1, le=100)
    """How many yearly cohorts a calibration learns from."""
    min_defaults: int = Field(default=20, ge=1)
    """With fewer defaults in those cohorts, `calibrated_pd` is a Pluto-Tasche upper bound."""
    confidence: float = Field(default=0.9, gt=0.5, lt=1)
    """The confidence of that bound."""
    correlation: float = Field(default=0, ge=0, lt=1)
    """The asset correlation in that bound. 0 takes defaults as independent; 0.12 is a usual, more prudent value."""
    bound_pools: int = Field(default=3, ge=1, le=50)
    """The number of pools, of about equal size, that get a bound each."""
    trust_no_defaults: bool = False
    """True says that a `defaults` feed with no default so far means that none happened, not that it is missing."""
    watchlist_size: int = Field(default=20, ge=1, le=10_000)
    """The length of each of the watchlist's lists."""
    disagreement: float = Field(default=0.5, gt=0, le=1)
    """Two methods disagree when an entity's percentiles by them differ by this much."""

    @field_validator("precedence")
    @classmethod
    def _known_methods(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in SOURCES:
                raise ValueError(f"{name!r} is no method that gives PDs; those are {', '.join(SOURCES)}")
        return names
