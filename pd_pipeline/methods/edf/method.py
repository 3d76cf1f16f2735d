"""EDF: a bank's or a company's expected default frequency, from its statements and the credit cycle."""

from pd_pipeline.core.pds import Pds
from pd_pipeline.core.runner import Runner
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.edf.explanation import explain
from pd_pipeline.methods.edf.highlights import FIGURES, attention
from pd_pipeline.methods.edf.settings import EdfSettings
from pd_pipeline.methods.edf.tables import TABLES


def has_inputs(workspace: Workspace) -> bool:
    return workspace.has_rows("statements") and Runner(METHOD, workspace).has_rows("scorable_statements")


METHOD: Method = Method(
    name="edf",
    label="EDF",
    package=__package__,
    settings=EdfSettings,
    about="The expected default frequency (EDF) is a firm's chance of default. A model learns it from the ratios of "
    "firms that failed in the past, and of those that did not. Banks and companies each have their own model.",
    explain=explain,
    figures=FIGURES,
    attention=attention,
    pds=Pds("edf/edf_pds", term_structures="edf/edf_term_structures"),
    description="Each firm's expected default frequency, from its statements alone and adjusted for the credit cycle.",
    tables=TABLES,
    supplies={"statements": "edf_statements", "usable_statements": "entering_statements"},
    other_settings=("summary.trust_no_defaults",),
    has_inputs=has_inputs,
)
