"""The steps that are not plain SQL. The mathematics is imported only when a step runs."""

import csv
from collections.abc import Iterator
from datetime import date
from functools import cache
from importlib.resources import files
from itertools import product
from typing import TYPE_CHECKING

from pd_pipeline.core.database import Connection
from pd_pipeline.core.months import add_months
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.statements import FURTHER_READS, statements_query
from pd_pipeline.core.steps import Columns, Query, fit_step, step
from pd_pipeline.methods.edf import tables
from pd_pipeline.methods.edf.kinds import BANK, KINDS, LOOKING_BACK
from pd_pipeline.methods.edf.ratios import ratios_query, roles
from pd_pipeline.methods.edf.settings import EdfSettings

if TYPE_CHECKING:
    import pandas as pd

    from pd_pipeline.methods.edf.model_rows import InForce, Row
    from pd_pipeline.methods.edf.scores import Scored


def _typed(**names: str) -> dict[str, str]:
    return {name: kind for kind, listed in names.items() for name in listed.split()}


_SCORED = _typed(varchar="kind model_id", bigint="statement_id")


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


@step(_typed(integer="position", varchar="kind role name category direction expression"), reads=["input.statements"])
def edf_candidates(
    db: Connection, settings: Settings, full_statements: Columns, kind_starts: "pd.DataFrame"
) -> list[dict[str, object]]:
    """One row per kind of firm, ratio and role, in the order in which the ratios are tried. Paper: 3, table 2."""
    kinds = [kind for kind in KINDS.values() if kind is BANK or kind.name in set(kind_starts["kind"])]
    found = [(kind, role, ratio) for kind in kinds for role, ratio in roles(db, settings, full_statements, kind)]
    return [{"position": at, "kind": k.name, "role": role, **vars(ratio)} for at, (k, role, ratio) in enumerate(found)]


@step(reads=["peer_sizes"], view=True)
def statement_ratios(
    db: Connection, settings: Settings, edf_candidates: "pd.DataFrame", full_statements: Columns
) -> Query:
    """One row per version of a statement, with a column for each of `edf_candidates`."""
    return ratios_query(db, settings, edf_candidates, full_statements)


@step(tables.DISTANCES)
def edf_distances(merton_inputs: "pd.DataFrame") -> "pd.DataFrame":
    """One row per month and listed firm, with Merton's distance to default. Paper: 3.2."""
    from pd_pipeline.methods.edf.cycle import distances

    return distances(merton_inputs)


@step(_typed(varchar="kind country", date="fitted_as_of"))
def edf_priors() -> list[dict[str, str]]:
    """One row per kind of firm: the country and the last day of the data that its prior was fitted on."""
    return [kind.stored_prior() | {"kind": name} for name, kind in KINDS.items()]


@fit_step
def edf_fits(
    bank_history: "pd.DataFrame",
    company_history: "pd.DataFrame",
    peer_statements: "pd.DataFrame",
    edf_candidates: "pd.DataFrame",
    default_record: "pd.DataFrame",
    approved_edf_models: "pd.DataFrame",
    months: "pd.DataFrame",
    settings: EdfSettings,
) -> "list[InForce]":
    """Each month's model for each kind of firm: its transforms, its probit and its final map. Paper: 3 and 3.1."""
    from pd_pipeline.methods.edf.history import FirmHistory
    from pd_pipeline.methods.edf.model_rows import in_force, stored_model
    from pd_pipeline.methods.edf.refits import Refits

    starts = dict(zip(default_record["kind"], default_record["first_month"].dt.date, strict=True))
    believed_from = dict(zip(default_record["kind"], default_record["believed_from"].dt.date, strict=True))

    @cache
    def refits(kind: str, beside_banks: bool) -> Refits:
        own = settings if kind == BANK.name else settings.of_companies(beside_banks)
        history = FirmHistory(KINDS[kind], bank_history if kind == BANK.name else company_history, peer_statements)
        approved = approved_edf_models[approved_edf_models["kind"].fillna(BANK.name) == kind]
        return Refits(history, edf_candidates, believed_from[kind], own, stored_model(approved, own))

    def refits_in(kind: str, month: date) -> Refits | None:
        return refits(kind, starts.get(BANK.name, date.max) <= month) if starts[kind] <= month else None

    return [
        in_force(month, now, refits_in(kind, add_months(month, -1)))
        for kind, month in product(starts, months["month"].dt.date)
        if (now := refits_in(kind, month))
    ]


@step(tables.MODELS)
def edf_models(edf_fits: "list[InForce]") -> "Iterator[Row]":
    """One row per month, kind of firm and horizon."""
    from pd_pipeline.methods.edf.model_rows import model_rows

    return (row | one.key for one in edf_fits for row in model_rows(one.model))


@step(tables.WEIGHTS)
def edf_weights(edf_fits: "list[InForce]") -> "Iterator[Row]":
    """One row per model and ratio that was tried. Paper: 3.1, the probit."""
    from pd_pipeline.methods.edf.model_rows import weight_rows

    return (row | one.key for one in edf_fits for row in weight_rows(one.model))


@step(tables.CURVES)
def edf_curves(edf_fits: "list[InForce]") -> "Iterator[Row]":
    """One row per model, ratio and knot. Paper: 3.1, the transforms."""
    from pd_pipeline.methods.edf.model_rows import curve_rows

    return (row | one.key for one in edf_fits for row in curve_rows(one.model))


@step(tables.CALIBRATION)
def edf_calibration(edf_fits: "list[InForce]") -> "Iterator[Row]":
    """One row per model and knot. Paper: 3.1, the final map."""
    from pd_pipeline.methods.edf.model_rows import calibration_rows

    return (row | one.key for one in edf_fits for row in calibration_rows(one.model))


@step(tables.MODELS.types | {"role": "varchar"})
def compared_models(edf_fits: "list[InForce]") -> "Iterator[Row]":
    """The rows that `edf_models` would have for last month's model and for a pinned model's challenger."""
    from pd_pipeline.methods.edf.model_rows import model_rows

    for one in edf_fits:
        for role, other in one.others.items():
            yield from (row | one.key | {"model_id": other.model_id, "role": role} for row in model_rows(other))


@fit_step
def edf_scoring(
    due_statements: "pd.DataFrame", used_models: "pd.DataFrame", due_scores: "pd.DataFrame", settings: EdfSettings
) -> "list[Scored]":
    """For each model, the statements that it scores. Paper: 3, mode FSO."""
    from pd_pipeline.methods.edf.scores import scored

    return list(scored(due_statements, used_models, due_scores, settings))


@step(
    _SCORED
    | _typed(double="coverage score_1y score_5y edf_1y edf_5y error_1y error_5y")
    | _typed(varchar="reason novel_ratios", integer="novel_count")
)
def statement_scores(edf_scoring: "list[Scored]") -> "Iterator[pd.DataFrame]":
    """One row per model and statement."""
    return (keys.assign(**scores.results()) for keys, scores in edf_scoring)


@step(_SCORED | {column.name: column.type for column in tables.RATIOS.columns[2:]})
def ratio_scores(edf_scoring: "list[Scored]", settings: EdfSettings) -> "Iterator[pd.DataFrame]":
    """One row per model, published statement and ratio."""
    for keys, scores in edf_scoring:
        if settings.details and (shown := keys["is_published"].to_numpy() & scores.is_scored).any():
            yield from (keys.assign(**columns)[shown] for columns in scores.details())


@step(
    _typed(bigint="row_id", varchar="mode scenario", double="factor edf_1y edf_5y previous_model_edf_1y")
    | _typed(double="edf_1y_lower edf_1y_upper edf_5y_lower edf_5y_upper")
)
def cycle_edfs(cycle_inputs: "pd.DataFrame") -> "pd.DataFrame":
    """One row per month, scored firm and factor, with the EDFs under that factor and their intervals. Paper: 3.2."""
    from pd_pipeline.methods.edf.cycle import adjust

    return adjust(cycle_inputs)
