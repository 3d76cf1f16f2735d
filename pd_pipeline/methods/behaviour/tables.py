"""The behaviour method's result tables."""

from pd_pipeline.core.schema import (
    ENTITY_ID,
    MONTH,
    REASON,
    STATEMENT_DATE,
    Column,
    Table,
    count,
    probability,
)
from pd_pipeline.methods.behaviour.default_tables import ARREARS_STATE, DEFAULT_TABLES, PROFILE_ID


def _rank(name: str, comment: str, required: bool = True) -> Column:
    return Column(name, "integer", comment, required=required, minimum=1)


def _amount(name: str, comment: str) -> Column:
    return Column(name, "double", comment, minimum=0)


_LEVEL = Column("level", "varchar", "Whose updates these are.", required=True, values=("facility", "customer"))
_FROM_RANK = _rank("from_rank", "The rank of the latest earlier update.")
_TO_RANK = _rank("to_rank", "The rank moved to.")
_PERIOD_END = Column("period_end", "date", "The period's last day; NULL is the total over the sample window.")
_FACILITY_TYPE = Column(
    "facility_type",
    "varchar",
    "`all` counts customers' updates; any other value facilities' updates, `unspecified` those without a type.",
    required=True,
)
_SCORECARD = Column("scorecard", "varchar", "The sector whose scorecard was used, or `default`.")
_ELEMENT = Column("element", "varchar", "The scoring element.")
_BUCKET = Column("bucket", "varchar", "The range (upper bound included) or category; or `(missing)` or `(other)`.")
_POINTS = Column("points", "double", "The bucket's points.")
_WEIGHT = Column("weight", "double", "The element's weight.", minimum=0)
_UPDATES = count("updates", "Credit updates.")
_EVENTS = count("events", "Credit events among them.")
_GRID = (
    _PERIOD_END,
    _UPDATES,
    _EVENTS,
    _amount("update_exposure", "The exposure of the updates."),
    _amount("event_exposure", "The exposure of the events."),
    probability("pd_by_count", "events ÷ updates, a rate per period; NULL without updates."),
    probability("pd_by_exposure", "event_exposure ÷ update_exposure, a rate per period; NULL without exposure."),
    probability("pd_one_year", "pd_by_count compounded over a year's periods."),
    Column("out_of_order", "boolean", "pd_by_count is no higher than at the next better score; NULL without a PD."),
    Column("out_of_order_by_exposure", "boolean", "The same for pd_by_exposure."),
)

HISTORY = (
    Column("days_past_due", "integer", "At the month's end. This and the next columns are NULL before its first loan."),
    Column("worst_days_late_3m", "integer", "The most days past due at the last 3 months' ends, this one included."),
    Column("worst_days_late_6m", "integer", "The same over 6 months."),
    Column("worst_days_late_12m", "integer", "The same over 12 months."),
    Column("late_months_12m", "integer", "How many of the last 12 months ended with the customer past due."),
    Column("months_since_late", "integer", "The months since it last was past due; NULL if it never was."),
    Column("months_on_book", "integer", "The months since its first facility opened."),
    Column("limit_used", "double", "Balance ÷ limit; NULL without a limit."),
)

CREDIT_UPDATES = Table(
    "credit_updates",
    "The month's most severe payment behaviour of each facility and customer.",
    key=("month", "level", "entity_id", "facility_id"),
    columns=(
        MONTH,
        _LEVEL,
        ENTITY_ID,
        Column("facility_id", "varchar", "The facility; NULL at customer level."),
        Column("facility_type", "varchar", "The facility's latest known type; NULL if unknown and at customer level."),
        Column("funded", "boolean", "False for a non-funded facility; NULL at customer level."),
        _rank("update_rank", "The most severe rule met, a key into update_rules; 1 is the worst."),
        _rank("previous_rank", "The rank of the latest earlier update; NULL for a first update.", required=False),
        Column("days_late", "integer", "The most days late; NULL where there is only a facility event.", minimum=0),
        _amount("amount_outstanding", "Exposure: the latest known balance, else the amount due on live instalments."),
        Column("is_credit_event", "boolean", "The move from previous_rank counts as a credit event.", required=True),
        Column("previous_month", "date", "The month of the update that gave previous_rank."),
    ),
)
UPDATE_RULES = Table(
    "update_rules",
    "What each rank of credit update means.",
    key=("month", "funded", "update_rank"),
    columns=(
        MONTH,
        Column("funded", "boolean", "Whether the rules are those for funded facilities.", required=True),
        _rank("update_rank", "The rank; 1 is the worst."),
        Column("label", "varchar", "The name given to the rank in the settings."),
        Column("description", "varchar", "The rules that give the rank, in words.", required=True),
    ),
)
TRANSITION_COUNTS = Table(
    "transition_counts",
    "The month's updates by the rank they came from and went to. First updates are left out.",
    key=("month", "level", "from_rank", "to_rank"),
    columns=(
        MONTH,
        _LEVEL,
        _FROM_RANK,
        _TO_RANK,
        count("n", "Updates that made the move."),
        _amount("amount_outstanding", "Their exposure after the move."),
    ),
)
TRANSITION_MATRIX = Table(
    "transition_matrix",
    "Probabilities of moving between ranks from one period's update to the next, per period and over the window.",
    key=("month", "level", "period_end", "from_rank", "to_rank"),
    columns=(
        MONTH,
        _LEVEL,
        _PERIOD_END,
        _FROM_RANK,
        _TO_RANK,
        count("n", "Updates that made the move."),
        count("n_after_gap", "Those of them whose earlier update was more than one period before."),
        count("n_from", "All moves out of from_rank, staying put included."),
        probability("probability", "n ÷ n_from."),
        probability("probability_lower", "The lower end of Wilson's interval."),
        probability("probability_upper", "The upper end of Wilson's interval."),
    ),
)
TRANSITION_CURVES = Table(
    "transition_curves",
    "The chance of reaching a worse rank within a number of periods, from the window's transition matrix.",
    key=("month", "level", "from_rank", "to_rank", "months_ahead"),
    columns=(
        MONTH,
        _LEVEL,
        _rank("from_rank", "The rank at the start."),
        _rank("to_rank", "The rank to reach; a worse one counts too."),
        Column("months_ahead", "integer", "The horizon, a whole number of periods.", required=True, minimum=1),
        probability("cumulative_probability", "The chance of having been at to_rank or worse by then."),
    ),
)
CUSTOMER_SCORES = Table(
    "customer_scores",
    "Each customer's score at the month's end, its band's rate of credit events, and its behavioural PD.",
    key=("month", "entity_id"),
    sorted_by=("default_pd", "profile_id", "days_past_due"),
    columns=(
        MONTH,
        ENTITY_ID,
        _SCORECARD,
        STATEMENT_DATE,
        Column("score", "double", "The sum of weight × points; higher is safer. NULL without a scorecard."),
        Column("score_band", "varchar", "A key into behaviour_pd; `all` where the project has no scorecard."),
        probability("pd_by_count", "The band's events ÷ updates, a rate per period."),
        probability("pd_by_exposure", "The same by exposure; NULL where the band had no exposure."),
        probability("pd_one_year", "pd_by_count compounded over a year's periods."),
        Column("days_late", "integer", "As in the customer's credit update, if the month has one.", minimum=0),
        REASON,
        *HISTORY,
        Column("is_at_risk", "boolean", "It had an open facility in the month and is not in default."),
        Column("in_default", "boolean", "As in customer_status."),
        ARREARS_STATE,
        probability("default_pd", "The behavioural PD: the chance of default within a year. 1 in default."),
        probability("default_pd_lower", "The lower end of its 90% interval."),
        probability("default_pd_upper", "The upper end."),
        PROFILE_ID,
    ),
)
SCORE_POINTS = Table(
    "score_points",
    "How each included element adds to a customer's score.",
    key=("month", "entity_id", "element"),
    columns=(
        MONTH,
        ENTITY_ID,
        _ELEMENT,
        Column("value", "double", "The number scored, for an element with buckets."),
        Column("category", "varchar", "The category scored, for an element with categories."),
        _BUCKET,
        _POINTS,
        _WEIGHT,
        Column("weighted_points", "double", "weight × points; a customer's rows add up to its score."),
    ),
)
BEHAVIOUR_PD = Table(
    "behaviour_pd",
    "The PD grid: updates, events and PD per score band and period of the sample window.",
    key=("month", "facility_type", "score_band", "period_end"),
    columns=(
        MONTH,
        _FACILITY_TYPE,
        Column("score_band", "varchar", "The band at the period's start, upper bound included.", required=True),
        Column("position", "integer", "The band's place, 1 for the highest scores.", required=True, minimum=1),
        *_GRID,
    ),
)
ELEMENT_PD = Table(
    "element_pd",
    "The feedback loop's grids: behaviour_pd per bucket of each scoring element.",
    key=("month", "facility_type", "scorecard", "element", "position", "period_end"),
    columns=(
        MONTH,
        _FACILITY_TYPE,
        _SCORECARD,
        _ELEMENT,
        _BUCKET,
        Column("position", "integer", "The bucket's place in the settings.", required=True, minimum=1),
        _POINTS,
        *_GRID,
    ),
)
ELEMENT_POWER = Table(
    "element_power",
    "How well each element alone, and the score bands, told events from other updates over the sample window.",
    key=("month", "facility_type", "scorecard", "element"),
    columns=(
        MONTH,
        _FACILITY_TYPE,
        Column("scorecard", "varchar", "The element's scorecard; NULL in the row for the score bands."),
        Column("element", "varchar", "The scoring element; NULL in the row for the score bands."),
        Column("included", "boolean", "Whether the element counts towards the score."),
        _WEIGHT,
        _UPDATES,
        _EVENTS,
        Column("accuracy_ratio", "double", "2 × AUC − 1 of the points; negative if reversed.", minimum=-1, maximum=1),
        count("buckets_out_of_order", "Buckets or bands whose total is flagged out_of_order."),
        REASON,
    ),
)

TABLES = (
    CREDIT_UPDATES,
    UPDATE_RULES,
    TRANSITION_COUNTS,
    TRANSITION_MATRIX,
    TRANSITION_CURVES,
    CUSTOMER_SCORES,
    SCORE_POINTS,
    BEHAVIOUR_PD,
    ELEMENT_PD,
    ELEMENT_POWER,
    *DEFAULT_TABLES,
)
