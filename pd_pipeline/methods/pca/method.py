"""PCA rating: non-bank intermediaries graded by the first principal component of their indicators."""

from pd_pipeline.core.database import column_types, identifier, scalar
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.pds import Pds
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.pca.explanation import explain
from pd_pipeline.methods.pca.highlights import FIGURES, attention
from pd_pipeline.methods.pca.settings import PcaSettings
from pd_pipeline.methods.pca.tables import TABLES

_NUMERIC = ("double", "float", "decimal", "tinyint", "smallint", "integer", "bigint", "hugeint", "boolean")


def has_inputs(workspace: Workspace) -> bool:
    """Whether some statement has every required indicator, and enough indicators are reported for a formula."""
    settings = workspace.settings.section(PcaSettings)
    names = settings.used_indicators
    source = "input.statements"
    if not workspace.has_rows("statements"):
        return False
    if any(name in workspace.settings.ratios or name not in column_types(workspace.db, source) for name in names):
        _check_indicators(names, workspace.create_statements())
        source = "statements"
    required = " and ".join(f"{identifier(name)} is not null" for name in settings.required) or "true"
    reported = " + ".join(f"(count({identifier(name)}) > 0)::integer" for name in names)
    return bool(scalar(workspace.db, f"select {reported} from {source} where {required}") >= settings.min_indicators)


def compute(workspace: Workspace) -> None:
    from pd_pipeline.methods.pca.rating import rate

    settings = workspace.settings.section(PcaSettings)
    _create_indicator_values(workspace)
    workspace.create_scope(settings.kinds, settings.key_indicators)
    workspace.create("pca/reporting_dates", max_age_months=workspace.settings.statement_max_age_months)
    workspace.create("pca/entity_months", key_indicators=settings.key_indicators)
    workspace.create(
        "pca/grades",
        ratings=[grade.rating for grade in settings.grades],
        risk_weights=[grade.risk_weight for grade in settings.grades],
    )
    workspace.create("pca/indicator_names", indicators=settings.used_indicators)
    rate(workspace)
    workspace.view("pca/pca_ratings")
    workspace.view("pca/pca_contributions")
    workspace.view("pca/pca_what_if")


def _check_indicators(names: list[str], columns: dict[str, str]) -> None:
    types = {name.lower(): kind for name, kind in columns.items()}
    for name in names:
        if name not in types:
            raise InputError(
                f"pd.toml, pca.indicators: no statement column, attribute or ratio is named {name!r}."
                + suggestion(name, types)
            )
        if not types[name].startswith(_NUMERIC):
            raise InputError(f"pd.toml, pca.indicators: {name!r} holds {types[name]} values, not numbers.")


def _create_indicator_values(workspace: Workspace) -> None:
    """Make `statements`, and the view `indicator_values` that gives their indicators names which SQL files can use."""
    settings = workspace.settings.section(PcaSettings)
    names = settings.used_indicators
    columns = workspace.create_statements()
    if workspace.has_rows("statements"):
        _check_indicators(names, columns)
    else:
        for name in names:
            workspace.db.execute(f"alter table statements add column if not exists {identifier(name)} double")
    values = ", ".join(f"{identifier(name)}::double as value_{place}" for place, name in enumerate(names))
    usable = " or ".join(f"{identifier(name)} is not null" for name in settings.key_indicators)
    workspace.db.execute(
        "create or replace view indicator_values as select statement_id, entity_id, statement_date, known_date,"
        f" superseded_date, category::varchar as category, {usable} as is_usable, {values} from statements"
    )


METHOD = Method(
    name="pca",
    label="PCA",
    package=__package__,
    settings=PcaSettings,
    about="Prudential indicators are weighted by their first principal component. The PD of a rating is an "
    "index, not a frequency of default.",
    explain=explain,
    figures=FIGURES,
    attention=attention,
    pds=Pds("pca/pca_pds"),
    description="A principal-component formula per category, and each entity's score and rating by it, per month.",
    feeds=("entities", "statements", "defaults"),
    tables=TABLES,
    has_inputs=has_inputs,
    compute=compute,
    months_per_batch=96,
)
