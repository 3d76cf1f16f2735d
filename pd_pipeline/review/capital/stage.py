"""Expected loss and capital as a stage."""

from typing import get_args

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, Column, Table, probability
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.review.capital.settings import AssetClass, CapitalSettings

EXPECTED_LOSS = Table(
    "expected_loss",
    "Expected loss over a year, and Basel II IRB capital, for each facility with a credit update in the month.",
    key=("month", "entity_id", "facility_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("facility_id", "varchar", "The facility.", required=True),
        Column("facility_type", "varchar", "Its type, if known."),
        Column("asset_class", "varchar", "Its IRB asset class.", values=get_args(AssetClass)),
        probability("pd", "The customer's one-year PD."),
        Column(
            "pd_basis",
            "varchar",
            "The basis of behaviour's calibrated_pd; 1 for a customer in default; or, until there are outcomes to "
            "calibrate on, behaviour's one-year chance of a credit event, which overstates default.",
            values=("fitted", "upper_bound", "in_default", "credit_events"),
        ),
        probability("lgd", "Loss given default."),
        Column("ead", "double", "Exposure at default: the amount outstanding, converted if not funded.", minimum=0),
        Column("expected_loss", "double", "pd × lgd × ead.", minimum=0),
        Column("maturity_years", "double", "The maturity used; it counts for corporate exposures only."),
        Column("risk_weight", "double", "The IRB risk weight, a fraction; 0 in default.", minimum=0),
        Column("risk_weighted_assets", "double", "risk_weight × ead.", minimum=0),
        Column("capital", "double", "The capital ratio × risk_weighted_assets.", minimum=0),
        REASON,
    ),
)


def has_inputs(workspace: Workspace) -> bool:
    methods, enabled = workspace.history.methods, workspace.settings.section(CapitalSettings).enabled
    return "behaviour" in methods and ("repayment" in methods if enabled is None else enabled)


FIGURES = KeyFigures(
    "capital/report/key_figures",
    (
        Line("exposures", "facilities"),
        Line("exposure_at_default", "exposure at default"),
        Line("expected_loss", "expected loss in a year"),
        Line("risk_weighted_assets", "risk-weighted assets"),
        Line("capital", "capital"),
    ),
)
STAGE = Stage(
    name="capital",
    label="Capital",
    package=__package__,
    settings=CapitalSettings,
    description="Expected loss and Basel II IRB capital per exposure.",
    tables=(EXPECTED_LOSS,),
    has_inputs=has_inputs,
    figures=FIGURES,
    months_per_batch=12,
)
