"""PCA rating: non-bank intermediaries graded by the first principal component of their indicators."""

from pd_pipeline.core.database import column_types, identifier, scalar
from pd_pipeline.core.pds import Pds
from pd_pipeline.core.runner import Runner
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.pca.explanation import explain
from pd_pipeline.methods.pca.highlights import FIGURES, attention, listings
from pd_pipeline.methods.pca.settings import PcaSettings
from pd_pipeline.methods.pca.tables import TABLES


def has_inputs(workspace: Workspace) -> bool:
    """Whether some statement has every required indicator, and enough indicators are reported for a formula."""
    if not workspace.has_rows("statements"):
        return False
    settings = workspace.settings.section(PcaSettings)
    names, source = settings.used_indicators, "input.statements"
    if any(name in workspace.settings.ratios or name not in column_types(workspace.db, source) for name in names):
        settings.check_indicators(Runner(METHOD, workspace).columns(source := "statements"))
    required = " and ".join(f"{identifier(name)} is not null" for name in settings.required) or "true"
    reported = " + ".join(f"(count({identifier(name)}) > 0)::integer" for name in names)
    return bool(scalar(workspace.db, f"select {reported} from {source} where {required}") >= settings.min_indicators)


METHOD: Method = Method(
    name="pca",
    assets=("pca_formulas",),
    label="PCA",
    package=__package__,
    settings=PcaSettings,
    about="Each broker's indicators are added up into one score, with weights from their first principal component. "
    "The score gives a rating. The rating's PD only ranks: it is not a chance of default until it is calibrated.",
    explain=explain,
    figures=FIGURES,
    attention=attention,
    listings=listings,
    pds=Pds("pca/pca_pds"),
    description="A principal-component formula per category, and each entity's score and rating by it, per month.",
    tables=TABLES,
    supplies={"usable_statements": "pca_statements"},
    has_inputs=has_inputs,
    months_per_batch=96,
)
