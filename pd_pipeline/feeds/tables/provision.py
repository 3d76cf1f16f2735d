"""The feeds that only the final PD and the provision read."""

from pd_pipeline.core.checks.rules import not_below
from pd_pipeline.core.schema import ENTITY_ID, Column, probability
from pd_pipeline.feeds.tables.feed import Feed

OVERRIDES = Feed(
    "overrides",
    "PDs and grades that an analyst has set in place of the models'.",
    key=("entity_id", "from_date"),
    columns=(
        ENTITY_ID,
        Column("from_date", "date", "The first day on which it holds.", required=True),
        probability("pd", "The one-year PD; empty if a grade is given."),
        Column("grade", "varchar", "A grade of the master scale; empty if a PD is given."),
        Column("reason", "varchar", "Why the model's PD is set aside.", required=True),
        Column("author", "varchar", "Who decided it.", required=True),
        Column("until_date", "date", "The last day on which it holds; empty if it has no end."),
    ),
    dates=("from_date",),
    needs=(("pd", "grade"),),
    sets_months=False,
    ratios=("pd",),
    rules=(not_below("until_date", "from_date", "before the from_date"),),
)

FEEDS = (OVERRIDES,)
