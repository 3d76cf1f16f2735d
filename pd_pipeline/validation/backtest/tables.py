"""The tables of the backtest."""

from pd_pipeline.core.checks.rules import not_below
from pd_pipeline.core.schema import Column, Table, count, probability

METHOD = Column(
    "method",
    "varchar",
    "The method; `final` for the final PD; `override`, and `overridden` for the models' PDs of the same obligors.",
    required=True,
)
_MONTH = Column("month", "date", "The month in which the cohort's horizon ended.", required=True)
_HORIZON = Column("horizon_years", "integer", "1, or 5 for five-year PDs.", required=True, minimum=1)
_COHORT = Column("cohort_month", "date", "The month whose PDs are tested.", required=True)
_ENTITIES = count("entities", "The cohort's entities: those with a PD that were at risk.")
_DEFAULTS = count("defaults", "Those that defaulted within the horizon.")
_LIGHT = Column("traffic_light", "varchar", "NULL where there is none to give.", values=("green", "amber", "red"))

BACKTEST = Table(
    "backtest",
    "Each statistic of the cohort whose horizon ended in the month. Those named calibrated_ test calibrated_pd.",
    key=("month", "method", "horizon_years", "metric"),
    columns=(
        _MONTH,
        METHOD,
        _HORIZON,
        Column("metric", "varchar", "The statistic.", required=True),
        Column("value", "double", "Its value."),
        _LIGHT,
        _COHORT,
        Column("reason", "varchar", "Why the value is NULL, or has no traffic light."),
        Column("is_in_sample", "boolean", "The model was built on some of these outcomes, so the value flatters it."),
    ),
)
BACKTEST_SLICES = Table(
    "backtest_slices",
    "Power overall, by region and by size.",
    key=("month", "method", "horizon_years", "dimension", "slice"),
    columns=(
        _MONTH,
        METHOD,
        _HORIZON,
        Column("dimension", "varchar", "How the cohort is split.", required=True, values=("all", "region", "size")),
        Column("slice", "varchar", "The region, or the third of the cohort by total assets.", required=True),
        _COHORT,
        _ENTITIES,
        _DEFAULTS,
        Column("accuracy_ratio", "double", "2 × AUC − 1 of the method's ranking."),
        Column("accuracy_ratio_lower", "double", "The lower end of its DeLong interval."),
        Column("accuracy_ratio_upper", "double", "The upper end."),
        _LIGHT,
        Column("benchmark_accuracy_ratio", "double", "That of the benchmark ratio, on the entities that have it."),
        Column("accuracy_ratio_gain", "double", "The method's on those same entities, less the benchmark's."),
        probability("delong_p_value", "Two-sided, for a gain of 0."),
        Column(
            "benchmark_light", "varchar", "Amber or red if significantly below the benchmark.", values=_LIGHT.values
        ),
    ),
)
BACKTEST_GRADES = Table(
    "backtest_grades",
    "Each master-scale grade's calibrated PD against its defaults over a year.",
    key=("month", "method", "position"),
    columns=(
        _MONTH,
        METHOD,
        Column("position", "integer", "1 is the best grade.", required=True, minimum=1),
        Column("grade", "varchar", "The grade in the cohort's month.", required=True),
        _COHORT,
        _ENTITIES,
        _DEFAULTS,
        probability("predicted_rate", "The grade's mean calibrated_pd."),
        probability("observed_rate", "defaults ÷ entities."),
        probability("binomial_p_value", "The chance of this many defaults or more, if the PD is right."),
        probability("correlated_binomial_p_value", "The same chance if defaults are correlated."),
        probability("jeffreys_p_value", "The posterior chance that the PD is high enough; it sets the light."),
        _LIGHT,
    ),
    rules=(not_below("entities", "defaults", "a grade cannot have more defaults than entities"),),
)
BACKTEST_GROUPS = Table(
    "backtest_groups",
    "The up to ten groups of Hosmer and Lemeshow's test, which are also the points of a calibration plot.",
    key=("month", "method", "horizon_years", "tested", "position"),
    columns=(
        _MONTH,
        METHOD,
        _HORIZON,
        Column("tested", "varchar", "Which PD.", required=True, values=("pd", "calibrated_pd")),
        Column("position", "integer", "1 is the safest group.", required=True, minimum=1),
        _ENTITIES,
        _DEFAULTS,
        probability("predicted_rate", "The group's mean PD."),
        probability("observed_rate", "defaults ÷ entities."),
    ),
)
BACKTEST_POWER_CURVES = Table(
    "backtest_power_curves",
    "The cumulative accuracy profile: what share of the defaults the riskiest entities held.",
    key=("month", "method", "horizon_years", "entity_share"),
    columns=(
        _MONTH,
        METHOD,
        _HORIZON,
        probability("entity_share", "The riskiest share of the cohort."),
        probability("default_share", "Its share of the defaults."),
    ),
)
GRADE_MIGRATIONS = Table(
    "grade_migrations",
    "Where the graded entities of a year before are now.",
    key=("month", "method", "from_grade", "to_grade"),
    columns=(
        _MONTH,
        METHOD,
        Column("from_grade", "varchar", "The master-scale grade a year before.", required=True),
        Column(
            "to_grade", "varchar", "The grade now; `default` after one in the year, else `ungraded`.", required=True
        ),
        Column("notches", "integer", "Grades moved, positive downwards; NULL for default and ungraded."),
        count("entities", "The entities that moved so."),
    ),
)

TABLES = (BACKTEST, BACKTEST_SLICES, BACKTEST_GRADES, BACKTEST_GROUPS, BACKTEST_POWER_CURVES, GRADE_MIGRATIONS)
