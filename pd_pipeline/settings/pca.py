"""The [pca] section."""

from pd_pipeline.settings.base import MethodSection


class PcaSettings(MethodSection):
    pass
