"""The feeds that only the borrower's PD, the final PD and the provision read."""

from pd_pipeline.core.checks.rules import given_with, not_below
from pd_pipeline.core.schema import ENTITY_ID, Column, probability
from pd_pipeline.feeds.tables.feed import AS_OF_DATE, FACILITY_ID, Feed, money

_FROM_DATE = Column("from_date", "date", "The first day on which it holds.", required=True)
_UNTIL_DATE = Column("until_date", "date", "The last day on which it holds; if empty, see summary.override_months.")
_AUTHOR = Column("author", "varchar", "Who decided it.", required=True)
_APPROVED_BY = Column("approved_by", "varchar", "The second person, who approved it.")
_ENDS_AFTER_IT_BEGINS = not_below("until_date", "from_date", "before the from_date")

OVERRIDES = Feed(
    "overrides",
    "PDs, grades, stages and provisions that an analyst has set in place of the models'.",
    key=("entity_id", "from_date", "facility_id"),
    columns=(
        ENTITY_ID,
        _FROM_DATE,
        probability("pd", "The obligor's one-year PD; empty if a grade is given."),
        Column("grade", "varchar", "A grade of the master scale; empty if a PD is given."),
        Column("reason", "varchar", "Why the model's result is set aside.", required=True),
        _AUTHOR,
        _UNTIL_DATE,
        Column("facility_id", "varchar", "The facility whose stage or ecl is set. A stage without one is for all."),
        Column("stage", "integer", "The stage. It cannot lift a default or the 30-day rule.", minimum=1, maximum=3),
        money("ecl", "The facility's provision by an individual assessment, in the reporting currency.", minimum=0),
        _APPROVED_BY,
    ),
    dates=("from_date",),
    needs=(("pd", "grade", "stage", "ecl"),),
    sets_months=False,
    newer=("facility_id", "stage", "ecl", "approved_by"),
    ratios=("pd",),
    rules=(_ENDS_AFTER_IT_BEGINS,),
)
OVERLAYS = Feed(
    "overlays",
    "Amounts that management adds to the provision, for risks that the models do not see.",
    key=("overlay_id", "from_date"),
    columns=(
        Column("overlay_id", "varchar", "Its name. A later row with this name replaces the earlier.", required=True),
        _FROM_DATE,
        money("amount", "What it adds, in the reporting currency; below 0 it lowers the provision.", required=True),
        Column("reason", "varchar", "Why it is needed.", required=True),
        _AUTHOR,
        _UNTIL_DATE,
        Column("facility_type", "varchar", "It is for this type only."),
        Column("stage", "integer", "It is for this stage only.", minimum=1, maximum=3),
        _APPROVED_BY,
    ),
    dates=("from_date",),
    sets_months=False,
    rules=(_ENDS_AFTER_IT_BEGINS,),
)
COLLATERAL = Feed(
    "collateral",
    "Valuations of what secures each facility. One holds until the next; a value of 0 releases the collateral.",
    key=("entity_id", "facility_id", "as_of_date", "collateral_id"),
    columns=(
        ENTITY_ID,
        FACILITY_ID,
        AS_OF_DATE,
        money("value", "The whole collateral's market value on that day.", required=True, minimum=0),
        Column("collateral_id", "varchar", "The house or other asset. Facilities with the same one share its value."),
        Column("index", "varchar", "The series of `economy` that moves its value."),
        Column("currency", "varchar", "The currency of the value, if it is not the facility's."),
    ),
    dates=("as_of_date",),
    sets_months=False,
)
ECONOMY = Feed(
    "economy",
    "Economic series: their history, and dated forecasts under named scenarios.",
    key=("series", "date", "scenario", "forecast_date"),
    columns=(
        Column("series", "varchar", "Its name, such as house_prices or unemployment.", required=True),
        Column("date", "date", "The day that the value is for.", required=True),
        Column("value", "double", "The value, in any unit that the series keeps to.", required=True),
        Column("published_date", "date", "For history: the day on which it became known, if that is after its date."),
        Column("scenario", "varchar", "The forecast's scenario; empty for history."),
        Column("forecast_date", "date", "The day on which the forecast was made. It counts until the next one."),
        probability("weight", "The scenario's weight. A forecast's weights add up to 1."),
    ),
    dates=("date", "published_date", "forecast_date"),
    sets_months=False,
    ratios=("value", "weight"),
    rules=(
        given_with("forecast_date", "scenario", "empty, though the row has a scenario"),
        given_with("scenario", "forecast_date", "empty, though the row has a forecast_date"),
    ),
)
EXCHANGE_RATES = Feed(
    "exchange_rates",
    "Exchange rates. A month needs one for each foreign currency, and takes its latest.",
    key=("currency", "date"),
    columns=(
        Column("currency", "varchar", "The foreign currency, such as USD.", required=True),
        Column("date", "date", "The day of the rate.", required=True),
        Column("rate", "double", "The units of reporting_currency that one unit buys.", required=True, minimum=1e-12),
    ),
    dates=("date",),
    sets_months=False,
    ratios=("rate",),
)

FEEDS = (OVERRIDES, OVERLAYS, COLLATERAL, ECONOMY, EXCHANGE_RATES)
