"""Which ratios a project's models may use, and the SQL that computes them. Paper: 3, table 2."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.steps import Columns, Query
from pd_pipeline.methods.edf.catalogue import UNEXPECTED_LOSS, Definition, unexpected_loss_ratio
from pd_pipeline.methods.edf.kinds import BANK, COMPANY, KINDS, LOOKING_BACK, Kind
from pd_pipeline.methods.edf.settings import OTHER_LOANS, Direction, EdfSettings

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS = ("double", "float", "integer", "bigint", "smallint", "tinyint", "hugeint", "decimal", "boolean")


def roles(db: Connection, settings: Settings, columns: Columns, kind: Kind) -> Iterator[tuple[str, Definition]]:
    """Each ratio with its role: tried at `1y` or at `5y`, in the `bundled` model, or the `benchmark`.

    The `shared` ratios are those of [edf.ratios], which the companies try as long as the project has no bank.
    """
    edf = settings.section(EdfSettings)
    for name in sorted(edf.loan_types.keys() - {OTHER_LOANS}):
        _require_number(db, columns, name, "loan_types")
    loss = unexpected_loss_ratio(edf.loan_types, edf.loss_confidence)
    defaults = {**COMPANY.ratios, **BANK.ratios, **kind.ratios, UNEXPECTED_LOSS: loss}

    def resolve(name: str, key: str = "ratios") -> Definition:
        """One of [ratios] first, then a default ratio, then a column."""
        own = settings.ratios.get(name)
        if name in defaults and own is None:
            return defaults[name]
        _require_number(db, columns, name, key)
        return replace(defaults[name], expression=own) if name in defaults else Definition(name, None, "any", own)

    def named(directions: Mapping[str, Direction], key: str) -> list[Definition]:
        return [replace(resolve(name, key), direction=direction) for name, direction in directions.items()]

    chosen = named(edf.ratios, "ratios") if kind is BANK else named(edf.companies.ratios, "companies.ratios")
    one_year = chosen or [resolve(name) for name in kind.ratios]
    five_years = chosen or [ratio for ratio in one_year if ratio.name not in kind.symptoms]
    if kind is BANK and UNEXPECTED_LOSS not in edf.ratios:
        five_years = [*five_years, resolve(UNEXPECTED_LOSS)]
    yield from (("1y", ratio) for ratio in one_year)
    yield from (("5y", ratio) for ratio in five_years)
    shared = [] if chosen else named(edf.ratios, "ratios")
    yield from (("shared", ratio) for ratio in shared)
    if edf.bundled_model:
        expressions = {ratio.name: ratio.expression for ratio in (*one_year, *five_years, *shared)}
        for ratio in _bundled_ratios(kind):
            # A ratio that the user has defined anew may mean something else. A derived standard column does not.
            differs = expressions.get(ratio.name, ratio.expression) != ratio.expression and not _is_column(ratio)
            yield "bundled", replace(ratio, name=f"standard_{ratio.name}") if differs else ratio
    benchmark = resolve(edf.benchmark, "benchmark")
    stated: Direction = "rises" if edf.ratios.get(benchmark.name, benchmark.direction) == "rises" else "falls"
    yield "benchmark", replace(benchmark, direction=edf.benchmark_direction or stated)


def _bundled_ratios(kind: Kind) -> list[Definition]:
    terms = [term for horizon in kind.stored_prior()["horizons"] for term in horizon["probit"]["terms"]]
    return list(dict.fromkeys(Definition(**term["ratio"]) for term in terms))


def _is_column(ratio: Definition) -> bool:
    return ratio.name in (ratio.expression or "")


def definitions(ratios: "pd.DataFrame", kind: Kind, *wanted: str) -> list[Definition]:
    """A kind's ratios of these roles in the step `edf_candidates`; by default all that a model may use."""
    rows = ratios[(ratios["kind"] == kind.name) & ratios["role"].isin(wanted or ("1y", "5y", "shared", "bundled"))]
    rows = rows[["name", "category", "direction", "expression"]].astype(object)
    return list(dict.fromkeys(Definition(*row) for row in rows.where(rows.notna(), None).to_numpy()))


def ratios_query(db: Connection, settings: Settings, ratios: "pd.DataFrame", columns: Columns) -> Query:
    """The user's expressions are columns by now, so all this SQL is ours. What is not a finite number is NULL."""
    expressions: dict[str, str] = {}
    counts = []
    for kind in KINDS.values():
        expressions |= {kind.column_of(ratio): _sql(settings, columns, ratio) for ratio in definitions(ratios, kind)}
        benchmarks = [_sql(settings, columns, ratio) for ratio in definitions(ratios, kind, "benchmark")]
        expressions[f"edf_{kind.name}_benchmark"] = next(iter(benchmarks), "null")
        tried = dict.fromkeys(identifier(kind.column_of(ratio)) for ratio in definitions(ratios, kind, "1y", "shared"))
        known = " + ".join(f"({column} is not null)::integer" for column in tried)
        counts.append(f"{known or 0} as edf_{kind.name}_ratios")
    for name in sorted(settings.ratios.keys() & re.findall(r"\w+", " ".join(expressions.values()))):
        _require_number(db, columns, name, "ratios")
    computed = ", ".join(f"try_cast({sql} as double) as {identifier(name)}" for name, sql in expressions.items())
    finite = ", ".join(f"if(isfinite({name}), {name}, null) as {name}" for name in map(identifier, expressions))
    rows = "full_statements left join peer_sizes using (statement_id)"
    query = f"select * replace ({finite}) from (select *, {computed} from {rows})"
    return Query(f"select *, {', '.join(counts)} from ({query})")


def _sql(settings: Settings, columns: Columns, ratio: Definition) -> str:
    """A default ratio that a statement reports under its name is taken as reported."""
    own = settings.ratios.get(ratio.name)
    if ratio.expression == own or ratio.expression is None:
        return identifier(ratio.name) if ratio.name in columns else "null"
    formula = LOOKING_BACK.get(ratio.expression, ratio.expression)
    reported = ratio.name in columns and own is None and not _is_column(ratio)
    return f"coalesce(try_cast({identifier(ratio.name)} as double), {formula})" if reported else formula


def _require_number(db: Connection, columns: Columns, name: str, key: str) -> None:
    if name not in columns and scalar(db, "select 1 from input.statements limit 1"):
        hint = suggestion(name, [*columns, *BANK.ratios, *COMPANY.ratios])
        raise InputError(f"pd.toml, edf.{key}: no statement column, attribute or ratio is named {name!r}.{hint}")
    if name in columns and not columns[name].startswith(_NUMBERS):
        example = scalar(db, f"select min({identifier(name)})::varchar from full_statements")
        if example is not None:
            raise InputError(f"pd.toml, edf.{key}: {name!r} must be a number, but it holds {example!r}.")
