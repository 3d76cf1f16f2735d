"""The [closing] section."""

from pd_pipeline.core.settings.base import Section


class ClosingSettings(Section):
    strict: bool = False
    """Whether `close` refuses a month that has findings, unless `--accept` gives a reason."""
