"""The tables that set the methods side by side."""

from pd_pipeline.core.schema import ENTITY_ID, MONTH, Column, Table, count, probability
from pd_pipeline.pd.sources import METHOD

BASIS = Column(
    "basis",
    "varchar",
    "Where the calibrated PD comes from: a curve fitted to past outcomes, a Pluto-Tasche upper bound, "
    "or the method itself, if it gives a probability of default.",
    values=("fitted", "upper_bound", "method"),
)
CURVE = Column("curve", "varchar", "Which of the method's term structures gives the entity's lifetime PD.")
BACKTEST_USE = Column(
    "backtest_use",
    "varchar",
    "Whether the backtest tests the method's PD, marks it as seen by the model, or leaves it out.",
    values=("tested", "in_sample", "left_out"),
)

PD_SUMMARY = Table(
    "pd_summary",
    "Each entity's PD by each method as the paper defines it, beside a one-year probability of default.",
    key=("month", "entity_id", "method"),
    columns=(
        MONTH,
        ENTITY_ID,
        METHOD,
        probability("pd", "The paper's PD: an index, a rate of credit events per period, or a probability of default."),
        probability("calibrated_pd", "The probability of default within a year, from the outcomes known by then."),
        Column("grade", "varchar", "The grade of calibrated_pd on the master scale."),
        BASIS,
        Column("method_grade", "varchar", "The method's own class, score band or rating."),
        probability("percentile", "The share of those at risk that the method ranks as safer, ties counting half."),
        Column("in_default", "boolean", "The entity is in default at the month's end.", required=True),
        Column("reason", "varchar", "Why calibrated_pd is NULL."),
        probability("pd_lower", "The lower end of calibrated_pd's 90% interval."),
        probability("pd_upper", "The upper end."),
        probability("one_year_pd", "pd over a year, which differs from pd only where that is a rate per period."),
        CURVE,
        Column("days_past_due", "integer", "As in customer_status, if the entity has an open facility.", minimum=0),
        Column("at_risk", "boolean", "The entity can default. Only those at risk are in cohorts and counts."),
        BACKTEST_USE,
    ),
)
PD_CALIBRATIONS = Table(
    "pd_calibrations",
    "What each month's calibration learnt from, and its curve: logit(calibrated_pd) = intercept + slope × logit(pd).",
    key=("month", "method"),
    columns=(
        MONTH,
        METHOD,
        BASIS,
        count("cohorts", "The yearly cohorts whose year had ended."),
        count("observations", "Their entities, each counted once a cohort."),
        count("defaults", "Those that defaulted within the year."),
        Column("intercept", "double", "The fitted curve's intercept."),
        Column("slope", "double", "Its slope; 0 where a higher pd brought no more defaults.", minimum=0),
        probability("lowest_pd", "A pd below this is taken as this, since the cohorts held none lower."),
        probability("highest_pd", "A pd above this is taken as this."),
        Column("reason", "varchar", "Why there is no calibration."),
    ),
)
PD_BOUNDS = Table(
    "pd_bounds",
    "The Pluto-Tasche bounds of the months and methods that have too few defaults for a curve.",
    key=("month", "method", "pool"),
    columns=(
        MONTH,
        METHOD,
        Column("pool", "integer", "1 is the safest pool.", required=True, minimum=1),
        probability("highest_pd", "The highest pd that falls in the pool."),
        count("observations", "The pool's entities in the past cohorts."),
        count("defaults", "Those that defaulted within the year."),
        probability("upper_bound", "The calibrated_pd of the pool."),
    ),
)
GRADES = Table(
    "grades",
    "The master scale in force, and how many entities at risk each method puts in each grade.",
    key=("month", "method", "position"),
    columns=(
        MONTH,
        METHOD,
        Column("position", "integer", "1 is the best grade.", required=True, minimum=1),
        Column("grade", "varchar", "The grade.", required=True),
        probability("upper_pd", "The highest one-year PD that it includes."),
        count("entities", "The entities in it."),
    ),
)

TABLES = (PD_SUMMARY, PD_CALIBRATIONS, PD_BOUNDS, GRADES)
