"""The [capital] section."""

from pd_pipeline.settings.base import Section


class CapitalSettings(Section):
    pass
