"""The EDF method as a stage."""

from pd_pipeline.core.database import read_sql, scalar
from pd_pipeline.core.pds import Pds
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.edf.explanation import explain
from pd_pipeline.methods.edf.highlights import FIGURES, attention
from pd_pipeline.methods.edf.inputs import prepare_statements
from pd_pipeline.methods.edf.settings import EdfSettings
from pd_pipeline.methods.edf.tables import TABLES


def _has_inputs(workspace: Workspace) -> bool:
    """Whether any entity in scope has any of the ratios."""
    if not workspace.has_rows("statements"):
        return False
    prepare_statements(workspace)
    return bool(scalar(workspace.db, read_sql("edf/has_inputs")))


def _compute(workspace: Workspace) -> None:
    from pd_pipeline.methods.edf.compute import compute

    compute(workspace)


METHOD = Method(
    name="edf",
    label="EDF",
    package=__package__,
    settings=EdfSettings,
    about="A bank's ratios are mapped to an expected default frequency by a model fitted to past failures.",
    explain=explain,
    figures=FIGURES,
    attention=attention,
    pds=Pds("edf/edf_pds", term_structures="edf/edf_term_structures"),
    description="Each bank's expected default frequency, from its statements alone and adjusted for the credit cycle.",
    feeds=("entities", "statements", "defaults", "market"),
    tables=TABLES,
    has_inputs=_has_inputs,
    compute=_compute,
)
