"""Every stage, in an order in which each comes after those that it builds on."""

from pd_pipeline.answers.tables import ANSWERS
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.stage import Stage
from pd_pipeline.feeds.dating import LISTS
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.ledger.stage import STAGE as LEDGER
from pd_pipeline.loss.capital.stage import STAGE as CAPITAL
from pd_pipeline.loss.provisions.stage import STAGE as PROVISIONS
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.pd.obligors.stage import STAGE as OBLIGORS
from pd_pipeline.pd.summary.stage import STAGE as SUMMARY
from pd_pipeline.store.audit_tables import AUDIT_TABLES
from pd_pipeline.store.models import CustomModel, read_models
from pd_pipeline.validation.backtest.stage import STAGE as BACKTEST
from pd_pipeline.validation.watchlist.stage import STAGE as WATCHLIST

STAGES: dict[str, Stage] = {
    stage.name: stage
    for stage in (LEDGER, *METHODS.values(), SUMMARY, OBLIGORS, BACKTEST, WATCHLIST, PROVISIONS, CAPITAL)
}
_OWNERS = {table.name: stage for stage in STAGES.values() for table in stage.stored_tables}


def chosen_stages(settings: Settings) -> list[str]:
    """The stages that the settings allow; each runs if its inputs are there."""
    return [name for name in STAGES if settings.methods is None or name in settings.methods or name not in METHODS]


def owner_of(table: str) -> Stage:
    """The stage that stores a table."""
    return _OWNERS[table]


def upstream_of(stage: Stage) -> list[str]:
    """The stages whose tables this one reads."""
    read = {owner_of(table).name for table in stage.graph.results}
    return [name for name in STAGES if name in read]


def project_models(project: Project) -> list[CustomModel]:
    """The user's models, which may read any published table."""
    results = [table.name for stage in STAGES.values() for table in stage.tables]
    published = [
        *results,
        *(f"answers.{table.name}" for table in ANSWERS),
        *(f"closed.{name}" for name in results),
        *(f"input.{feed}" for feed in FEEDS),
        *(f"input.{one.versions}" for one in LISTS),
        *(f"audit.{table.name}" for table in AUDIT_TABLES),
    ]
    return read_models(project, published)
