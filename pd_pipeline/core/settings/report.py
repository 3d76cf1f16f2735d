"""The [report] section."""

from pydantic import Field

from pd_pipeline.core.settings.base import Section


class ReportSettings(Section):
    enabled: bool = True
    """Whether each run writes the report of the latest published month. The command `report` works either way."""
    title: str = "Credit risk report"
    """The report's heading."""
    rows: int = Field(default=8, ge=1, le=100)
    """How many entities each of the report's lists shows."""
