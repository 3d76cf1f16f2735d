"""The final PD as a stage. Its settings are in [summary]."""

from pd_pipeline.core.checks.rules import not_below
from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.schema import ENTITY_ID, MONTH, Column, Table, probability
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.wording import percent
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.ledger.stage import STAGE as LEDGER
from pd_pipeline.pd.sources import any_method_gives_pds
from pd_pipeline.pd.summary.settings import SummarySettings
from pd_pipeline.pd.summary.tables import BACKTEST_USE, BASIS, CURVE

OBLIGOR_PD = Table(
    "obligor_pd",
    "The final one-year PD of each entity that a method scores, that has an open facility or that has an override.",
    key=("month", "entity_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        probability("pd", "1 in default; else the override in force; else model_pd."),
        probability("pd_lower", "The lower end of its 90% interval. An override has none."),
        probability("pd_upper", "The upper end."),
        Column("grade", "varchar", "The grade of pd on the master scale, or `default`."),
        Column("method", "varchar", "Where pd comes from: `default`, `override` or a method."),
        Column("in_default", "boolean", "The entity is in default at the month's end.", required=True),
        Column("reason", "varchar", "Why pd is NULL."),
        probability("model_pd", "The calibrated PD of the first method in summary.precedence that has one."),
        Column("model_grade", "varchar", "The grade of model_pd."),
        Column("model_method", "varchar", "The method that gave model_pd."),
        BASIS,
        CURVE,
        Column("override_reason", "varchar", "Why the override was made."),
        Column("override_author", "varchar", "Who made it."),
        Column("override_until", "date", "The last day on which it holds."),
        Column("at_risk", "boolean", "The entity can default, and so is in the month's cohort."),
        BACKTEST_USE,
        probability("statement_pd", "For a late payer that its statements rate: the PD by them alone."),
        probability("arrears_pd", "What its arrears add: model_pd is 1 − (1 − statement_pd) × (1 − arrears_pd)."),
    ),
    rules=(
        not_below("pd", "pd_lower", "the PD is below its interval"),
        not_below("pd_upper", "pd", "the PD is above its interval"),
    ),
)


def _has_inputs(workspace: Workspace) -> bool:
    return any_method_gives_pds(workspace) or LEDGER.has_inputs(workspace)


STAGE = Stage(
    name="obligors",
    label="Final PD",
    package=__package__,
    settings=SummarySettings,
    description="One PD for each obligor: default, an override, or the first method that has one.",
    tables=(OBLIGOR_PD,),
    has_inputs=_has_inputs,
    assets=("obligor_pd",),
    other_settings=("summary.precedence", "summary.arrears_prevail_days", "summary.override_months"),
    figures=KeyFigures(
        "obligors/report/key_figures",
        (
            Line("rated", "obligors with a PD"),
            Line("mean_pd", "their mean PD", percent),
            Line("in_default", "in default"),
            Line("overridden", "with an override"),
        ),
    ),
)
