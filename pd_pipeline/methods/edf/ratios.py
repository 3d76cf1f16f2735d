"""Which ratios a project's models may use, and the SQL that computes them. Paper: 3, table 2."""

import json
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from typing import TYPE_CHECKING

from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.ratios import parse_ratios, with_ratios
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.steps import Columns, Query
from pd_pipeline.methods.edf.catalogue import DEFAULT_RATIOS, GROWTH, UNEXPECTED_LOSS, Definition, unexpected_loss_ratio
from pd_pipeline.methods.edf.settings import OTHER_LOANS, EdfSettings

if TYPE_CHECKING:
    import pandas as pd

GROWTH_COLUMN = "edf_growth"
_NUMBERS = ("double", "float", "integer", "bigint", "smallint", "tinyint", "hugeint", "decimal", "boolean")


def roles(db: Connection, settings: Settings, columns: Columns) -> Iterator[tuple[str, Definition]]:
    """Each ratio with its role: `candidate`, candidate at `five years` only, `bundled` or `benchmark`."""
    edf = settings.section(EdfSettings)
    for name in sorted(edf.loan_types.keys() - {OTHER_LOANS}):
        _require_number(db, columns, name, "loan_types")
    defaults = DEFAULT_RATIOS | {UNEXPECTED_LOSS: unexpected_loss_ratio(edf.loan_types, edf.loss_confidence)}

    def resolve(name: str, key: str = "ratios") -> Definition:
        """One of [ratios] first, then a default ratio, then a column."""
        own = settings.ratios.get(name)
        if name in defaults and own is None:
            return defaults[name]
        _require_number(db, columns, name, key)
        return replace(defaults[name], expression=own) if name in defaults else Definition(name, None, "any", own)

    chosen = [replace(resolve(name), direction=direction) for name, direction in edf.ratios.items()]
    yield from (("candidate", ratio) for ratio in chosen or map(resolve, DEFAULT_RATIOS))
    if UNEXPECTED_LOSS not in edf.ratios:
        yield "five years", resolve(UNEXPECTED_LOSS)
    stored = json.loads((files(__package__) / "bundled_model.json").read_text(encoding="utf-8"))
    terms = [term for horizon in stored["horizons"] for term in horizon["probit"]["terms"]]
    yield from (("bundled", Definition(**term["ratio"])) for term in terms if edf.bundled_model)
    benchmark = resolve(edf.benchmark, "benchmark")
    stated = "rises" if edf.ratios.get(benchmark.name, benchmark.direction) == "rises" else "falls"
    yield "benchmark", replace(benchmark, direction=edf.benchmark_direction or stated)


def definitions(ratios: "pd.DataFrame", role: str | None = None) -> list[Definition]:
    """Those of a role in the step `ratios`; by default all that a model may use."""
    rows = ratios[ratios["role"] == role if role else ratios["role"] != "benchmark"]
    rows = rows[["name", "category", "direction", "expression"]].astype(object)
    return list(dict.fromkeys(Definition(*row) for row in rows.where(rows.notna(), None).to_numpy()))


def column_of(ratio: Definition) -> str:
    return f"edf:{fingerprint(vars(ratio))}"


def ratios_query(db: Connection, settings: Settings, ratios: "pd.DataFrame", columns: Columns) -> Query:
    expressions = {column_of(ratio): _sql(settings, columns, ratio) for ratio in definitions(ratios)}
    expressions["benchmark_value"] = _sql(settings, columns, definitions(ratios, "benchmark")[0])
    query = with_ratios(db, "from full_statements", parse_ratios(db, expressions))
    known = " or ".join(f"{identifier(column_of(ratio))} is not null" for ratio in definitions(ratios, "candidate"))
    return Query(f"select *, {known} as has_ratio from ({query})")


def _sql(settings: Settings, columns: Columns, ratio: Definition) -> str:
    """A default ratio that a statement reports under its name is taken as reported.

    One of [ratios] that only shares its name with one of the bundled model's is not, as it may mean something else.
    """
    own = settings.ratios.get(ratio.name)
    if ratio.expression == own or ratio.expression is None:
        return identifier(ratio.name) if ratio.name in columns else "null"
    formula = GROWTH_COLUMN if ratio.expression == DEFAULT_RATIOS[GROWTH].expression else ratio.expression
    reported = ratio.name in columns and own is None
    return f"coalesce(try_cast({identifier(ratio.name)} as double), {formula})" if reported else formula


def _require_number(db: Connection, columns: Columns, name: str, key: str) -> None:
    if name not in columns and scalar(db, "select 1 from input.statements limit 1"):
        hint = suggestion(name, [*columns, *DEFAULT_RATIOS])
        raise InputError(f"pd.toml, edf.{key}: no statement column, attribute or ratio is named {name!r}.{hint}")
    if name in columns and not columns[name].startswith(_NUMBERS):
        example = scalar(db, f"select min({identifier(name)})::varchar from full_statements")
        if example is not None:
            raise InputError(f"pd.toml, edf.{key}: {name!r} must be a number, but it holds {example!r}.")
