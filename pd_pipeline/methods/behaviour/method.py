"""The behaviour method as a stage."""

from collections.abc import Iterable

from pd_pipeline.core.graph import sql_files
from pd_pipeline.core.pds import Pds
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour.default_tables import MODEL_STATES
from pd_pipeline.methods.behaviour.explanation import explain
from pd_pipeline.methods.behaviour.highlights import FIGURES, attention
from pd_pipeline.methods.behaviour.history import HISTORY_TABLES
from pd_pipeline.methods.behaviour.settings import BehaviourSettings
from pd_pipeline.methods.behaviour.tables import TABLES


def has_inputs(workspace: Workspace) -> bool:
    return any(map(workspace.has_rows, ("payments", "delinquency", "facility_events")))


def _looks_back(settings: Settings, table: str) -> Iterable[int]:
    """The payment history covers a year, and the model follows each cohort for a year."""
    return range(13) if table in ("customer_status", "default_spells", "facility_closures") else ()


def _remembers(settings: Settings, table: str) -> int | None:
    """With periods of several months, the latest earlier period's update may be of any age."""
    own = settings.section(BehaviourSettings)
    return {
        **dict.fromkeys(("model_states", "stored_models"), 1),
        **dict.fromkeys(("risk_profiles", "customer_scores"), 12),
        **dict.fromkeys(("cell_counts", "period_moves"), own.window_months + own.period_months),
        "credit_updates": 0 if own.period_months == 1 else None,
    }.get(table)


METHOD = Method(
    name="behaviour",
    assets=("transition_counts",),
    label="Behaviour",
    package=__package__,
    settings=BehaviourSettings,
    about="A customer has a credit event when it falls further behind with its payments, for example from 20 to 45 "
    "days late. The customers of one score band share that band's rate of events. The chance of default "
    "within a year comes from each customer's own arrears, history and loans, and from the economy.",
    explain=explain,
    figures=FIGURES,
    attention=attention,
    pds=Pds("behaviour/behaviour_pds", "behaviour/behaviour_term_structures", grade_word="score", rates_borrowers=True),
    description="Credit updates and events from payment behaviour, customers' scores, and PD per score band.",
    tables=TABLES,
    working_tables=(MODEL_STATES, *HISTORY_TABLES),
    borrowed=tuple(sql_files("behaviour/default_model")),
    other_settings=("ledger.default_days_late",),
    looks_back=_looks_back,
    remembers=_remembers,
    signed=("stored_models",),
    has_inputs=has_inputs,
)
