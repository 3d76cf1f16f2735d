"""The EDF method as a stage."""

from pd_pipeline.database import read_sql, scalar
from pd_pipeline.edf.inputs import prepare_statements
from pd_pipeline.edf.tables import TABLES
from pd_pipeline.stage import Stage
from pd_pipeline.workspace import Workspace


def _has_inputs(workspace: Workspace) -> bool:
    """Whether any entity in scope has any of the ratios."""
    if not workspace.has_rows("statements"):
        return False
    prepare_statements(workspace)
    return bool(scalar(workspace.db, read_sql("edf/has_inputs")))


def _compute(workspace: Workspace) -> None:
    from pd_pipeline.edf.compute import compute

    compute(workspace)


STAGE = Stage(
    name="edf",
    description="Each bank's expected default frequency, from its statements alone and adjusted for the credit cycle.",
    feeds=("entities", "statements", "defaults", "market"),
    tables=TABLES,
    has_inputs=_has_inputs,
    compute=_compute,
)
