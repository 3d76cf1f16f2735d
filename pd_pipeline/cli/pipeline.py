"""The commands that work on the inbox: check and suggest-scorecard."""

from datetime import date
from typing import TYPE_CHECKING

import click

from pd_pipeline.cli.check import check
from pd_pipeline.cli.group import log, month_option, project_argument
from pd_pipeline.core.errors import InputError

if TYPE_CHECKING:
    from pd_pipeline.core.project import Project
    from pd_pipeline.engine.inputs import Inputs
    from pd_pipeline.methods.behaviour.suggestion import Target
    from pd_pipeline.store.store import Store


def _load_inbox(store: "Store") -> "Inputs":
    from pd_pipeline.engine.inputs import Inputs, load
    from pd_pipeline.feeds.tables import FEEDS

    return Inputs(store, {feed: load(store, feed, log.info) for feed in FEEDS})


@click.command()
@project_argument
@month_option("--month", help="The last month to learn from. Default: the last that the data covers.")
@click.option(
    "--learn",
    type=click.Choice(["events", "default"]),
    default="events",
    help="What the score should foresee: next period's credit events (the default), or default within a year.",
)
@click.option("--without-history", is_flag=True, help="Leave payment history out, as for scoring new customers.")
def suggest_scorecard(project: "Project", month: date | None, learn: "Target", without_history: bool) -> None:
    """Learn a scorecard and print it as settings.

    Paste the output into pd.toml to use it; the command itself changes no setting and no result.
    """
    from pd_pipeline.core.workspace import Workspace
    from pd_pipeline.engine.backfill import Backfill, StoredHistory
    from pd_pipeline.engine.plan import Plan
    from pd_pipeline.engine.stages import STAGES
    from pd_pipeline.methods.behaviour import suggestion
    from pd_pipeline.store.store import Store

    store = Store.open(project)
    with store.in_use():
        inputs = _load_inbox(store)
        if inputs.blocked:
            raise InputError(inputs.problems())
        plan = Plan(inputs)
        if not (months := [month] if month else plan.covered_months[-1:]):
            raise InputError("The inbox holds no payment history to learn from.")
        history = StoredHistory(Backfill(plan, "", log.info), STAGES["behaviour"], months[0])
        with inputs.connect() as db:
            workspace = Workspace(db, project.settings, months, history)
            click.echo(suggestion.suggest_scorecard(workspace, learn, with_history=not without_history))


COMMANDS = (check, suggest_scorecard)
