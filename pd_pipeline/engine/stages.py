"""Every stage, in an order in which each comes after those that it builds on."""

from pd_pipeline.backtest.stage import STAGE as BACKTEST
from pd_pipeline.behaviour.stage import STAGE as BEHAVIOUR
from pd_pipeline.capital.stage import STAGE as CAPITAL
from pd_pipeline.edf.stage import STAGE as EDF
from pd_pipeline.pca.stage import STAGE as PCA
from pd_pipeline.repayment.stage import STAGE as REPAYMENT
from pd_pipeline.segments.stage import STAGE as SEGMENTS
from pd_pipeline.settings import Settings
from pd_pipeline.summary.stage import STAGE as SUMMARY

STAGES = {stage.name: stage for stage in (SEGMENTS, BEHAVIOUR, PCA, REPAYMENT, EDF, SUMMARY, BACKTEST, CAPITAL)}
METHODS = [name for name, stage in STAGES.items() if not stage.upstream]


def chosen_stages(settings: Settings) -> list[str]:
    """The stages that the settings allow; each runs if its inputs are there."""
    return [name for name in STAGES if settings.methods is None or name in settings.methods or name not in METHODS]
