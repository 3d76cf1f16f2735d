"""The tables of the behavioural PD."""

from pd_pipeline.core.checks.rules import not_below
from pd_pipeline.core.pds import challenger_table
from pd_pipeline.core.schema import MONTH, Column, Table, count, probability, working_table

UNKNOWN = "(unknown)"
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
        Column("newest_model_id", "varchar", "The newest fit, which need not be in force."),
        Column("warning", "varchar", "What a validator should know of its attributes."),
    ),
)
DEFAULT_EFFECTS = Table(
    "default_effects",
    "That model as a table. A risk profile's effects add up to the log odds of its base_pd.",
    key=("month", "factor", "level"),
    columns=(
        MONTH,
        Column("factor", "varchar", "A column of customer_scores, an attribute or a series.", required=True),
        Column("level", "integer", "The row's place; among ranges, 0 is the safest.", required=True, minimum=0),
        Column("bucket", "varchar", "The range, upper bound included; or the category or value.", required=True),
        Column("above", "double", "Its lower bound; NULL if it has none."),
        Column("up_to", "double", "Its upper bound; NULL if it has none."),
        Column("effect", "double", "What it adds to the log odds of default within a year.", required=True),
        Column("value", "double", "For a number: the value that has this effect. It runs straight between two."),
        Column("repayment_effect", "double", "What it adds to the log odds of early repayment within a year."),
    ),
)
DEFAULT_CURVES = Table(
    "default_curves",
    "The chance of default over time by the model's Markov chain. It says how a customer's own PD spreads over time.",
    key=("month", "arrears_state", "months_ahead"),
    columns=(
        MONTH,
        ARREARS_STATE,
        Column("months_ahead", "integer", "The months since the month's end.", required=True, minimum=1),
        probability("cumulative_pd", "The chance of default by then."),
    ),
)
STORED_MODELS = Table(
    "stored_models",
    "The model in force as JSON. A later month, or a pin, reads it from here and never fits it again.",
    key=("month",),
    columns=(MONTH, _MODEL_ID, Column("model", "varchar", "Its terms, parameters and curves.", required=True)),
)
PROFILE_ID = Column("profile_id", "bigint", "The risk profile: a hash of all that the model reads of a customer.")
_FACTORS = ("days_past_due", "worst_days_late_3m", "worst_days_late_6m", "worst_days_late_12m", "late_months_12m")
PROFILE_COLUMNS = (
    PROFILE_ID,
    *(
        Column(f"level_{factor}", "integer", f"The level of {factor} in default_effects; -1 if it is unknown.")
        for factor in (*_FACTORS, "months_on_book", "limit_used", "score")
    ),
    Column("loan_to_value", "double", "The balance of the secured loans ÷ today's value of their collateral."),
    Column("interest_rate", "double", "The mean rate of the loans, by balance."),
    Column("dated_loans", "integer", "The loans that could be repaid early; NULL if none has a maturity date."),
    Column("attributes", "varchar", "The values of behaviour.attributes, as JSON."),
    Column("curve", "varchar", "The state of arrears, and the index that moves the collateral."),
)
_PROFILE_PDS = (
    probability("pd", "The chance of default within a year, as a mean over the scenarios."),
    probability("pd_lower", "The lower end of its 90% interval."),
    probability("pd_upper", "The upper end."),
    probability("base_pd", "The PD before early repayment and the economy's path."),
    probability("repayment_rate", "The yearly chance of early repayment, before the economy's path."),
    probability("long_run_pd", "base_pd without the cycle, and with each series at its mean."),
    probability("previous_model_pd", "pd by last month's model; NULL if the model is the same."),
    probability("challenger_pd", "pd by the newest fit, while a model is pinned."),
)
RISK_PROFILES = Table(
    "risk_profiles",
    "Each set of inputs that a customer has in the month, and what the model makes of it.",
    key=("month", "profile_id"),
    columns=(MONTH, *PROFILE_COLUMNS, count("customers", "Those at risk that have it."), *_PROFILE_PDS),
    rules=(
        not_below("pd", "pd_lower", "the PD is below its interval"),
        not_below("pd_upper", "pd", "the PD is above its interval"),
    ),
)
BEHAVIOUR_CHALLENGER = challenger_table("behaviour")
DEFAULT_TABLES = (BEHAVIOUR_MODELS, DEFAULT_EFFECTS, DEFAULT_CURVES, RISK_PROFILES, STORED_MODELS, BEHAVIOUR_CHALLENGER)

MODEL_STATES = working_table("model_states", "", varchar="state")
PROFILE_PDS = Table("profile_pds", "", ("month", "profile_id"), (MONTH, PROFILE_ID, *_PROFILE_PDS))
