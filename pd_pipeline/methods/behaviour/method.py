"""The behaviour method as a stage."""

from pd_pipeline.core.pds import Pds
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour.explanation import explain
from pd_pipeline.methods.behaviour.highlights import FIGURES, attention
from pd_pipeline.methods.behaviour.periods import month_number
from pd_pipeline.methods.behaviour.rules import described_ranks
from pd_pipeline.methods.behaviour.settings import BehaviourSettings
from pd_pipeline.methods.behaviour.tables import TABLES, UPDATE_RULES

_BEHAVIOUR_FEEDS = ("payments", "delinquency", "facility_events")


def has_inputs(workspace: Workspace) -> bool:
    return any(workspace.has_rows(feed) for feed in _BEHAVIOUR_FEEDS)


def compute(workspace: Workspace) -> None:
    from pd_pipeline.methods.behaviour.grids import create_grids
    from pd_pipeline.methods.behaviour.scoring import create_scores
    from pd_pipeline.methods.behaviour.transitions import create_transitions
    from pd_pipeline.methods.behaviour.updates import create_updates

    span = create_updates(workspace)
    create_transitions(workspace, span)
    create_scores(workspace, span)
    create_grids(workspace, span)
    ranks = described_ranks(workspace.settings.section(BehaviourSettings))
    months = [month for month in workspace.months if month_number(month) >= span.earliest]
    workspace.put(UPDATE_RULES.name, [(month, *rank) for month in months for rank in ranks], UPDATE_RULES.types)


METHOD = Method(
    name="behaviour",
    assets=("transition_counts",),
    label="Behaviour",
    package=__package__,
    settings=BehaviourSettings,
    about="A credit event is a move to later payment. Customers of one score band share its rate of such events.",
    explain=explain,
    figures=FIGURES,
    attention=attention,
    pds=Pds("behaviour/behaviour_pds", grade_word="score", rates_borrowers=True),
    description="Credit updates and events from payment behaviour, customers' scores, and PD per score band.",
    feeds=(*_BEHAVIOUR_FEEDS, "entities", "statements"),
    tables=TABLES,
    has_inputs=has_inputs,
    compute=compute,
    large_tables=("credit_updates", "customer_scores"),
    two_part_tables=("credit_updates",),
)
