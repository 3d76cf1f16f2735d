"""The [edf] section."""

from pd_pipeline.settings.base import MethodSection


class EdfSettings(MethodSection):
    pass
