"""Segments: banks classed by the signs of their cash flows and ranked by net cash flow."""

from pd_pipeline.core.database import scalar
from pd_pipeline.core.pds import Pds
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.segments.explanation import explain
from pd_pipeline.methods.segments.highlights import FIGURES
from pd_pipeline.methods.segments.settings import SegmentSettings
from pd_pipeline.methods.segments.tables import TABLES

FLOWS = ("operating_cash_flow", "investing_cash_flow", "financing_cash_flow")


def has_inputs(workspace: Workspace) -> bool:
    reported = [f"{flow} is not null" for flow in FLOWS if flow not in workspace.settings.ratios]
    return bool(scalar(workspace.db, f"select 1 from input.statements where {' and '.join(reported) or True} limit 1"))


METHOD = Method(
    name="segments",
    assets=("segment_ranks",),
    label="Segments",
    package=__package__,
    settings=SegmentSettings,
    about="Each bank is put in a class by whether its cash flows are positive or negative, and ranked within that "
    "class. This PD only ranks: it is not a chance of default until it is calibrated.",
    explain=explain,
    figures=FIGURES,
    pds=Pds("segments/segments_pds", grade_word="class"),
    description="Each bank's cash-flow class, rank and PD index, and the moves between classes, per month.",
    tables=TABLES,
    supplies={"scope_months": "window_months", "usable_statements": "cash_flow_statements"},
    has_inputs=has_inputs,
)
