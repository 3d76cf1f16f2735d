"""The steps that are not plain SQL. The mathematics is imported only when a step runs."""

import csv
import json
from collections.abc import Mapping
from importlib.resources import files
from typing import TYPE_CHECKING

from pd_pipeline.core.database import Connection
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.statements import FURTHER_READS, statements_query
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.methods.edf import tables
from pd_pipeline.methods.edf.catalogue import LOOKING_BACK
from pd_pipeline.methods.edf.ratios import ratios_query, roles
from pd_pipeline.methods.edf.settings import EdfSettings

if TYPE_CHECKING:
    import pandas as pd


def _typed(**names: str) -> dict[str, str]:
    return {name: kind for kind, listed in names.items() for name in listed.split()}


_MODEL_TABLES = (tables.MODELS, tables.WEIGHTS, tables.CURVES, tables.CALIBRATION)
_SCORED = _typed(varchar="model_id", bigint="statement_id")


@step(_typed(varchar="country alpha_3 region"))
def regions() -> list[dict[str, str]]:
    """One row per country, with its region. Paper: 3.2, footnote 1."""
    return list(csv.DictReader((files(__package__) / "regions.csv").read_text(encoding="utf-8").splitlines()))


@step(reads=FURTHER_READS, view=True)
def full_statements(
    db: Connection, settings: Settings, statement_versions: Columns, input_entity_versions: Columns
) -> Query:
    """One row per version of a statement, with the entity's attributes, the user's [ratios] and a year's changes."""
    expressions = {column: expression for expression, column in LOOKING_BACK.items()} | settings.ratios
    return statements_query(db, expressions, statement_versions, input_entity_versions)


@step(_typed(integer="position", varchar="role name category direction expression"), reads=["input.statements"])
def ratios(db: Connection, settings: Settings, full_statements: Columns) -> list[dict[str, object]]:
    """One row per ratio and role, in the order in which they are tried. Paper: 3, table 2."""
    found = enumerate(roles(db, settings, full_statements))
    return [{"position": position, "role": role, **vars(ratio)} for position, (role, ratio) in found]


@step(view=True)
def statement_ratios(db: Connection, settings: Settings, ratios: "pd.DataFrame", full_statements: Columns) -> Query:
    """One row per version of a statement, with a column for each of `ratios`."""
    return ratios_query(db, settings, ratios, full_statements)


@step(tables.DISTANCES)
def edf_distances(merton_inputs: "pd.DataFrame") -> "pd.DataFrame":
    """One row per month and listed bank, with Merton's distance to default. Paper: 3.2."""
    from pd_pipeline.methods.edf.cycle import distances

    return distances(merton_inputs)


@step(_typed(varchar="country", date="fitted_as_of"))
def bundle() -> list[dict[str, str]]:
    """One row: the country and the last day of the data that the bundled model was fitted on."""
    return [json.loads((files(__package__) / "bundled_model.json").read_text(encoding="utf-8"))]


@step(gives={table.name: table for table in _MODEL_TABLES} | {"challenger_models": tables.MODELS})
def models(
    history: "pd.DataFrame",
    ratios: "pd.DataFrame",
    months: "pd.DataFrame",
    default_record: "pd.DataFrame",
    settings: EdfSettings,
) -> Mapping[str, object]:
    """Each month's model: its transforms, its probit and its final map. Paper: 3 and 3.1."""
    from pd_pipeline.methods.edf.history import BankHistory
    from pd_pipeline.methods.edf.model_rows import model_tables
    from pd_pipeline.methods.edf.refits import Refits

    refits = Refits(BankHistory(history), ratios, default_record["believed_from"].iloc[0].date(), settings)
    return model_tables(refits, months["month"].dt.date)


@step(
    gives={
        "statement_scores": _SCORED
        | _typed(double="coverage score_1y score_5y edf_1y edf_5y error_1y error_5y", varchar="reason"),
        "ratio_scores": _SCORED | {column.name: column.type for column in tables.RATIOS.columns[2:]},
    }
)
def scoring(
    history: "pd.DataFrame", used_models: "pd.DataFrame", due_scores: "pd.DataFrame", settings: EdfSettings
) -> Mapping[str, object]:
    """One row per model and statement, and one per ratio of those. Paper: 3, mode FSO."""
    from pd_pipeline.methods.edf.history import BankHistory
    from pd_pipeline.methods.edf.scores import score_tables

    return score_tables(BankHistory(history), used_models, due_scores, settings)


@step(
    _typed(bigint="row_id", varchar="mode scenario", double="factor edf_1y edf_5y")
    | _typed(double="edf_1y_lower edf_1y_upper edf_5y_lower edf_5y_upper")
)
def adjusted(cycle_inputs: "pd.DataFrame") -> "pd.DataFrame":
    """One row per month, scored bank and factor, with the EDFs under that factor and their intervals. Paper: 3.2."""
    from pd_pipeline.methods.edf.cycle import adjust

    return adjust(cycle_inputs)
