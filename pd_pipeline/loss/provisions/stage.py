"""The provision as a stage."""

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.wording import amount, percent
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.loss.balances import runs_on_the_ledger
from pd_pipeline.loss.provisions.settings import ProvisionSettings
from pd_pipeline.loss.provisions.tables import TABLES
from pd_pipeline.pd.sources import CURVE_QUERIES


def _has_inputs(workspace: Workspace) -> bool:
    return runs_on_the_ledger(workspace, workspace.settings.section(ProvisionSettings).enabled)


STAGE = Stage(
    name="provisions",
    label="Provisions",
    package=__package__,
    settings=ProvisionSettings,
    description="Each open facility's IFRS 9 stage and expected credit loss, and the provision's monthly movement.",
    tables=TABLES,
    has_inputs=_has_inputs,
    borrowed=("capital/facility_terms", *CURVE_QUERIES.values()),
    other_settings=("capital.facility_types", "capital.conversion_factor", "capital.lgd", "summary.edf_mode"),
    signed=("ecl",),
    assets=("ecl",),
    starts_with="ledger",
    figures=KeyFigures(
        "provisions/report/key_figures",
        (
            Line("exposure", "exposure", amount),
            Line("provision", "provision", amount),
            Line("coverage", "provision as a share of exposure", percent),
            Line("facilities", "open facilities"),
        ),
    ),
)
