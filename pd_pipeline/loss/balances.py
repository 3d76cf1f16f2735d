"""Whether the feeds say what is owed."""

from pd_pipeline.core.database import scalar
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.ledger.stage import STAGE as LEDGER

_AMOUNTS = {
    "payments": "amount_due",
    "delinquency": "amount_outstanding",
    "exposures": "amount_outstanding",
    "facilities": "amount",
}


def runs_on_the_ledger(workspace: Workspace, enabled: bool | None) -> bool:
    """Whether a stage of losses runs: as its setting says, or else whenever there are balances."""
    if enabled is False or not LEDGER.has_inputs(workspace):
        return False
    queries = (f"select 1 from input.{feed} where {amount} is not null limit 1" for feed, amount in _AMOUNTS.items())
    return enabled or any(scalar(workspace.db, query) for query in queries)
