"""The tables of the behavioural PD."""

from pd_pipeline.core.pds import challenger_table
from pd_pipeline.core.schema import MONTH, Column, Table, count, probability, working_table

ARREARS_STATE = Column(
    "arrears_state", "integer", "0 is current, 1 is 1 to 30 days past due, 2 is 31 to 60, and so on."
)
_MODEL_ID = Column("model_id", "varchar", "The model in force: the month of its fit, and a hash of its effects.")

BEHAVIOUR_MODELS = Table(
    "behaviour_models",
    "The model of default that is in force in the month.",
    key=("month",),
    columns=(
        MONTH,
        _MODEL_ID,
        Column("fitted_month", "date", "It learnt from what was known at this month's end.", required=True),
        Column("base_month", "date", "The same for the PDs of prompt payers, which may be older.", required=True),
        count("customer_months", "The months at risk that it learnt from."),
        count("defaults", "The defaults that it learnt from. With few, the PD is mostly the prior's."),
        Column("drift", "double", "The mean distance in log odds from this month's own fit.", minimum=0),
        Column("is_pinned", "boolean", "`pinned_model` holds it in force.", required=True),
        Column("scorecard_learnt_until", "date", "The last month from which a scorecard's points were learnt."),
    ),
)
DEFAULT_EFFECTS = Table(
    "default_effects",
    "That model as a table. A customer's effects add up to the log odds of its default_pd; an unknown factor adds 0.",
    key=("month", "factor", "level"),
    columns=(
        MONTH,
        Column("factor", "varchar", "A column of customer_scores.", required=True),
        Column("level", "integer", "0 is the safest.", required=True, minimum=0),
        Column("bucket", "varchar", "The level's range, upper bound included.", required=True),
        Column("above", "double", "Its lower bound; NULL if it has none."),
        Column("up_to", "double", "Its upper bound; NULL if it has none."),
        Column("effect", "double", "What it adds to the log odds of default within a year.", required=True),
    ),
)
DEFAULT_CURVES = Table(
    "default_curves",
    "The chance of default over time by the model's Markov chain. The provision scales it to each customer's own PD.",
    key=("month", "arrears_state", "months_ahead"),
    columns=(
        MONTH,
        ARREARS_STATE,
        Column("months_ahead", "integer", "The months since the month's end.", required=True, minimum=1),
        probability("cumulative_pd", "The chance of default by then."),
    ),
)
BEHAVIOUR_CHALLENGER = challenger_table("behaviour")
DEFAULT_TABLES = (BEHAVIOUR_MODELS, DEFAULT_EFFECTS, DEFAULT_CURVES, BEHAVIOUR_CHALLENGER)

_LEVELS = (
    "level_days_past_due level_worst_days_late_3m level_worst_days_late_6m level_worst_days_late_12m "
    "level_late_months_12m level_months_on_book level_limit_used level_score"
)
COUNTS = (
    working_table("cohort_profiles", _LEVELS, integer=_LEVELS, bigint="customers"),
    working_table(
        "cohort_defaults", f"cohort_month {_LEVELS}", date="cohort_month", integer=_LEVELS, bigint="defaults"
    ),
    working_table("state_moves", "from_state to_state", integer="from_state to_state", bigint="n"),
)
PROFILE_PDS = working_table(
    "profile_pds",
    _LEVELS,
    integer=_LEVELS,
    varchar="model_id challenger_model_id",
    double="pd pd_lower pd_upper challenger_pd",
)
