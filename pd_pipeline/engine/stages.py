"""Every stage, in an order in which each comes after those that it builds on."""

from pd_pipeline.core.settings import Settings
from pd_pipeline.core.stage import Stage
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.review.backtest.stage import STAGE as BACKTEST
from pd_pipeline.review.capital.stage import STAGE as CAPITAL
from pd_pipeline.review.summary.stage import STAGE as SUMMARY
from pd_pipeline.review.watchlist.stage import STAGE as WATCHLIST

STAGES: dict[str, Stage] = {stage.name: stage for stage in (*METHODS.values(), SUMMARY, BACKTEST, WATCHLIST, CAPITAL)}
_OWNERS = {table.name: stage for stage in STAGES.values() for table in stage.stored_tables}


def chosen_stages(settings: Settings) -> list[str]:
    """The stages that the settings allow; each runs if its inputs are there."""
    return [name for name in STAGES if settings.methods is None or name in settings.methods or name not in METHODS]


def owner_of(table: str) -> Stage:
    """The stage that stores a table."""
    return _OWNERS[table]


def upstream_of(stage: Stage) -> list[str]:
    """The stages whose tables this one reads."""
    read = {owner_of(table).name for table in stage.graph.results} | set(stage.upstream)
    return [name for name in STAGES if name in read]
