"""The provision as a stage."""

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.graph import sql_files
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.wording import amount, percent
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.loss.balances import runs_on_the_ledger
from pd_pipeline.loss.provisions.highlights import attention
from pd_pipeline.loss.provisions.settings import ProvisionSettings
from pd_pipeline.loss.provisions.tables import TABLES, WORKING_TABLES
from pd_pipeline.pd.sources import CURVE_QUERIES, PD_QUERIES

_PARTS = ("loans", "stages", "workouts", "loss", "judgement", "movement")


def _has_inputs(workspace: Workspace) -> bool:
    return runs_on_the_ledger(workspace, workspace.settings.section(ProvisionSettings).enabled)


STAGE = Stage(
    name="provisions",
    label="Provisions",
    package=__package__,
    settings=ProvisionSettings,
    description="Each open facility's IFRS 9 stage and provision, the workouts, and the month's movement and journal.",
    tables=TABLES,
    has_inputs=_has_inputs,
    working_tables=WORKING_TABLES,
    borrowed=(
        *(path for part in _PARTS for path in sql_files(f"provisions/{part}")),
        *("loss/loan_exposures", *PD_QUERIES, *CURVE_QUERIES.values()),
    ),
    other_settings=(
        *("capital.facility_types", "capital.conversion_factor", "capital.lgd"),
        *("summary.edf_mode", "summary.override_months", "ledger.default_days_late"),
    ),
    looks_back=lambda settings, table: (1,),
    remembers=lambda settings, table: {"ecl": 12, "stage_causes": 2}.get(table, 1),
    row_width=3,
    attention=attention,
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
