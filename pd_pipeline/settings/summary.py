"""The [summary] section."""

from pd_pipeline.settings.base import Section


class SummarySettings(Section):
    pass
