"""The [backtest] section."""

from pd_pipeline.settings.base import Section


class BacktestSettings(Section):
    pass
