"""The [report] section."""

from pd_pipeline.settings.base import Section


class ReportSettings(Section):
    pass
