"""The ledger's declaration."""

from pd_pipeline.core.stage import Stage
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.ledger.highlights import FIGURES, attention
from pd_pipeline.ledger.settings import LedgerSettings
from pd_pipeline.ledger.tables import TABLES
from pd_pipeline.ledger.working_tables import WORKING_TABLES


def has_inputs(workspace: Workspace) -> bool:
    return any(map(workspace.has_rows, ("payments", "delinquency", "exposures", "facility_events", "facilities")))


STAGE = Stage(
    name="ledger",
    label="Loan book",
    description="Each facility's days past due, arrears and balance, and who is in default, per month.",
    about="Roll rates show how facilities moved between states of arrears in this month. Vintage curves compare "
    "loans of different ages: a curve that lies higher means that those loans went bad sooner.",
    figures=FIGURES,
    attention=attention,
    package=__package__,
    settings=LedgerSettings,
    tables=TABLES,
    working_tables=WORKING_TABLES,
    assets=("facility_status",),
    has_inputs=has_inputs,
)
