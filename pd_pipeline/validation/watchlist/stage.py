"""The watchlist as a stage. Its settings are in [summary]."""

from pd_pipeline.core.schema import ENTITY_ID, MONTH, Column, Table, probability
from pd_pipeline.core.stage import Stage
from pd_pipeline.pd.sources import PD_QUERIES, any_method_gives_pds
from pd_pipeline.pd.summary.settings import SummarySettings

WATCHLIST = Table(
    "watchlist",
    "The entities that most need a look, of those at risk. A method without power fills no list but `flags`.",
    key=("month", "list", "method", "position"),
    columns=(
        MONTH,
        Column(
            "list",
            "varchar",
            "Which list.",
            required=True,
            values=("riskiest", "rise", "downgrade", "disagreement", "flags"),
        ),
        Column("method", "varchar", "The method; in a disagreement, the one that sees more risk.", required=True),
        Column("position", "integer", "1 comes first.", required=True, minimum=1),
        ENTITY_ID,
        probability("pd", "The method's own PD."),
        probability("calibrated_pd", "As in pd_summary."),
        Column("grade", "varchar", "As in pd_summary."),
        Column("detail", "varchar", "Why the entity is listed."),
    ),
)


STAGE = Stage(
    name="watchlist",
    label="Watchlist",
    package=__package__,
    settings=SummarySettings,
    description="The entities that most need a look: the riskiest, the largest rises and where methods disagree.",
    tables=(WATCHLIST,),
    has_inputs=any_method_gives_pds,
    borrowed=PD_QUERIES,
    other_settings=("summary.edf_mode", "summary.watchlist_size", "summary.disagreement"),
    signed=("pd_summary",),
    looks_back=lambda settings, table: (1,) if table == "pd_summary" else (),
)
