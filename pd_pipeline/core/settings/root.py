"""The top level of pd.toml."""

import re
from itertools import pairwise
from typing import TypeVar

from pydantic import Field, field_validator

from pd_pipeline.core.settings.base import Fraction, Section
from pd_pipeline.core.settings.closing import ClosingSettings
from pd_pipeline.core.settings.feed_names import FeedName
from pd_pipeline.core.settings.feeds import FeedSettings
from pd_pipeline.core.settings.notify import NotifySettings
from pd_pipeline.core.settings.report import ReportSettings
from pd_pipeline.core.settings.schedule import ScheduleSettings
from pd_pipeline.core.settings.sources import SourceSettings

_Section = TypeVar("_Section", bound=Section)

# Our own round numbers, rising about 1.6 times a notch. The letters are familiar; the scale is no agency's.
_MASTER_SCALE = {
    "AAA": 0.0001,
    "AA+": 0.0002,
    "AA": 0.0003,
    "AA-": 0.0004,
    "A+": 0.0006,
    "A": 0.0008,
    "A-": 0.0012,
    "BBB+": 0.0018,
    "BBB": 0.0028,
    "BBB-": 0.0045,
    "BB+": 0.0075,
    "BB": 0.012,
    "BB-": 0.02,
    "B+": 0.035,
    "B": 0.06,
    "B-": 0.1,
    "CCC": 0.25,
    "CC": 0.5,
    "C": 1.0,
}


class Settings(Section):
    """The keys that belong to no stage. `engine.projects` adds a section for each stage."""

    methods: list[str] | None = None
    """The methods to run. Default: each one whose inputs are there."""
    reporting_currency: str | None = None
    """The currency of every published amount, such as "EUR". Without it, nothing is converted."""
    statement_lag_days: int = Field(default=0, ge=0, le=3660)
    """A statement without a `published_date` is known this many days after its date."""
    statement_max_age_months: int = Field(default=18, ge=0, le=1200)
    """An entity whose latest statement is older gets a reason instead of a result."""
    memory_limit: str = "2GB"
    """What DuckDB may hold in memory per step; beyond it, work spills to `.store/`."""
    ratios: dict[str, str] = {}
    """Derived values that every method can use: name = a scalar SQL expression."""
    master_scale: dict[str, Fraction] = _MASTER_SCALE
    """Grade = the highest one-year PD it includes, best grade first and the last at 1."""
    feeds: dict[FeedName, FeedSettings] = {}
    """How to read a feed whose names differ or whose forms are ambiguous."""
    sources: dict[str, SourceSettings] = {}
    """The queries by which `pull` and the schedule copy a month from your databases into the inbox."""
    report: ReportSettings = ReportSettings()
    closing: ClosingSettings = ClosingSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    notify: NotifySettings = NotifySettings()

    def section(self, kind: type[_Section]) -> _Section:
        """A stage's own section, by its type."""
        return next(value for _, value in self if type(value) is kind)

    @field_validator("sources", mode="before")
    @classmethod
    def _plain_names(cls, sources: object) -> object:
        if not isinstance(sources, dict) or not all(isinstance(one, dict | Section) for one in sources.values()):
            raise ValueError("write a section [sources.NAME] for each source, with feed, query and connection_env.")
        for name in (name for name in sources if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name)):
            raise ValueError(
                f"{name!r} names files, so it must start with a letter and hold only a to z, digits, _ and -."
            )
        return sources

    @field_validator("memory_limit")
    @classmethod
    def _size(cls, text: str) -> str:
        if not re.fullmatch(r"(?=.*[1-9])\d+(\.\d+)? ?[MGT]i?B", text, flags=re.IGNORECASE):
            raise ValueError(f'{text!r} is not a size such as "512MB" or "4GB"')
        return text

    @field_validator("master_scale")
    @classmethod
    def _rising_to_one(cls, scale: dict[str, float]) -> dict[str, float]:
        bounds = list(scale.values())
        if not bounds or bounds[-1] != 1 or any(lower >= upper for lower, upper in pairwise(bounds)):
            raise ValueError("the bounds must rise from grade to grade and end at 1")
        return scale
