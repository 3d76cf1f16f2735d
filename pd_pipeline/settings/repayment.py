"""The [repayment] section."""

from pd_pipeline.settings.base import MethodSection


class RepaymentSettings(MethodSection):
    pass
