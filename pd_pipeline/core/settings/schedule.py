"""The [schedule] section."""

from datetime import date, datetime
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.settings.base import Section
from pd_pipeline.core.settings.feed_names import FeedName


class ScheduleSettings(Section):
    timezone: str = "UTC"
    """The IANA time zone of the schedule, which also decides when a month has ended."""
    day: int = Field(default=1, ge=1, le=28)
    """The day of the month on which the month just ended is run."""
    hour: int = Field(default=6, ge=0, le=23)
    """The hour of that run."""
    sensor_seconds: int = Field(default=60, ge=1)
    """How often the sensor looks for changed files and settings."""
    months_per_run: int = Field(default=12, ge=1)
    """How many months one run of a backfill from the UI covers."""
    optional_feeds: list[FeedName] = []
    """Monthly feeds that no month waits for, such as one that has stopped for good."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone.{suggestion(name, available_timezones())}") from None
        return name

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.timezone)).date()

    def current_month(self) -> date:
        return self.today().replace(day=1)
