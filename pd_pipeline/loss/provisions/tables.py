"""The tables of the provision."""

from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, Column, Table, probability

_TYPE = Column("facility_type", "varchar", "The facility's type, if known.")

ECL = Table(
    "ecl",
    "The expected credit loss of each open facility: its provision at the month's end.",
    key=("month", "entity_id", "facility_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("facility_id", "varchar", "The facility.", required=True),
        Column(
            "stage", "integer", "1 performing, 2 risk has risen, 3 in default.", required=True, minimum=1, maximum=3
        ),
        Column("stage_reason", "varchar", "The first rule that puts it in that stage.", required=True),
        Column("ead", "double", "Exposure at default: the balance, converted if not funded.", minimum=0),
        probability("lgd", "Loss given default: an input, not an estimate."),
        probability("pd_12m", "The chance of default in twelve months, or by maturity if that is sooner."),
        probability("pd_lifetime", "The chance of default by maturity. Both are weighted over the scenarios."),
        Column("ecl", "double", "The discounted loss: over twelve months in stage 1, else the whole life.", minimum=0),
        REASON,
        _TYPE,
        probability("pd", "The obligor's final one-year PD."),
        probability("origination_pd", "That PD in the facility's first month with one, outside default."),
        Column("months_left", "integer", "The months of remaining life.", minimum=1),
        Column("is_life_assumed", "boolean", "It has no maturity_date, so months_left comes from the settings."),
        Column("interest_rate", "double", "The yearly rate at which losses are discounted."),
    ),
)
MOVEMENTS = {
    "new_loans": "New facilities, and further drawings on old ones.",
    "repayments": "Lower balances, and facilities that closed without a write-off.",
    "stage_moves": "The change on what is still owed, for facilities that changed stage.",
    "pd_changes": "The same for those that kept their stage: a new PD, a shorter life or other terms.",
    "write_offs": "The provision that was held against the amounts written off.",
}
ECL_MOVEMENTS = Table(
    "ecl_movements",
    "How the provision moved in the month, by facility type. Opening plus the five movements is closing.",
    key=("month", "facility_type"),
    columns=(
        MONTH,
        _TYPE,
        Column("opening", "double", "The provision at the end of the month before.", required=True, minimum=0),
        *(Column(name, "double", comment, required=True) for name, comment in MOVEMENTS.items()),
        Column("closing", "double", "The provision at the month's end.", required=True, minimum=0),
    ),
)
ECL_SCENARIOS = Table(
    "ecl_scenarios",
    "The whole provision under each scenario alone. It is empty without scenarios.",
    key=("month", "scenario"),
    columns=(
        MONTH,
        Column("scenario", "varchar", "The scenario's name.", required=True),
        probability("weight", "Its weight."),
        Column("ecl", "double", "The provision if it were certain.", minimum=0),
    ),
)

TABLES = (ECL, ECL_MOVEMENTS, ECL_SCENARIOS)
