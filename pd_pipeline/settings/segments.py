"""The [segments] section."""

from pd_pipeline.settings.base import MethodSection


class SegmentSettings(MethodSection):
    pass
