"""Expected loss and capital as a stage."""

from typing import get_args

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, Column, Table, probability
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.wording import amount
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.loss.balances import runs_on_the_ledger
from pd_pipeline.loss.capital.settings import AssetClass, CapitalSettings

EXPECTED_LOSS = Table(
    "expected_loss",
    "Expected loss over a year, and Basel IRB capital, for each open facility.",
    key=("month", "entity_id", "facility_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("facility_id", "varchar", "The facility.", required=True),
        Column("facility_type", "varchar", "Its type, if known."),
        Column("asset_class", "varchar", "Its IRB asset class.", values=get_args(AssetClass)),
        probability("pd", "The customer's final one-year PD; under Basel III, at least the floor."),
        Column(
            "pd_basis",
            "varchar",
            "Where the PD comes from: default, an override, or the basis of the method's calibrated PD.",
            values=("fitted", "upper_bound", "method", "override", "in_default"),
        ),
        probability("lgd", "Loss given default."),
        Column("ead", "double", "Exposure at default: the balance, converted if not funded.", minimum=0),
        Column("expected_loss", "double", "pd × lgd × ead.", minimum=0),
        Column("maturity_years", "double", "The maturity used; it counts for corporate exposures only."),
        Column("risk_weight", "double", "The IRB risk weight, a fraction; 0 in default.", minimum=0),
        Column("risk_weighted_assets", "double", "risk_weight × ead.", minimum=0),
        Column("capital", "double", "The capital ratio × risk_weighted_assets.", minimum=0),
        REASON,
    ),
)


def has_inputs(workspace: Workspace) -> bool:
    return runs_on_the_ledger(workspace, workspace.settings.section(CapitalSettings).enabled)


FIGURES = KeyFigures(
    "capital/report/key_figures",
    (
        Line("exposures", "facilities"),
        Line("exposure_at_default", "exposure at default", amount),
        Line("expected_loss", "expected loss in a year", amount),
        Line("risk_weighted_assets", "risk-weighted assets", amount),
        Line("capital", "capital", amount),
    ),
)
STAGE = Stage(
    name="capital",
    label="Capital",
    package=__package__,
    settings=CapitalSettings,
    description="Expected loss and Basel IRB capital per open facility.",
    tables=(EXPECTED_LOSS,),
    has_inputs=has_inputs,
    figures=FIGURES,
)
