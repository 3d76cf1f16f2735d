"""Every published table with its rank, for the dictionary, `help tables` and Dagster."""

from typing import Literal, NamedTuple

from pd_pipeline.answers.tables import ANSWERS
from pd_pipeline.core.schema import Table
from pd_pipeline.core.stage import Method, Stage
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.audit_tables import AUDIT_TABLES

Rank = Literal["answers", "evidence", "papers"]
RANKS: dict[Rank, str] = {
    "answers": "For everyone. Start here: each view has every published month.",
    "evidence": "For a validator: the loan book, the models, the backtests and the audit trail.",
    "papers": "For a reader of one method's paper. A column named pd here is that paper's, not the final PD.",
}
# A method's tables follow its paper, but for those that show the fitted model behind a PD.
_MODEL_ENDINGS = (
    "_models",
    "_model_changes",
    "_challenger",
    "_effects",
    "_weights",
    "risk_profiles",
    "_calibration",
    "default_curves",
    "edf_curves",
)


class Entry(NamedTuple):
    """`name` is the one to use in a query. `source` is the stage that computes the table, or else its schema."""

    name: str
    table: Table
    rank: Rank
    source: str


def rank_of(stage: Stage, table_name: str) -> Rank:
    return "papers" if isinstance(stage, Method) and not table_name.endswith(_MODEL_ENDINGS) else "evidence"


def catalogue() -> list[Entry]:
    """In the order of the ranks. The feeds, the signed versions and the user's own models have no rank."""
    entries = [
        *(Entry(f"answers.{table.name}", table, "answers", "answers") for table in ANSWERS),
        *(
            Entry(one.name, one, rank_of(stage, one.name), name)
            for name, stage in STAGES.items()
            for one in stage.tables
        ),
        *(Entry(f"audit.{table.name}", table, "evidence", "audit") for table in AUDIT_TABLES),
    ]
    return sorted(entries, key=lambda entry: list(RANKS).index(entry.rank))
