"""The [behaviour] section."""

from pd_pipeline.settings.base import MethodSection


class BehaviourSettings(MethodSection):
    pass
