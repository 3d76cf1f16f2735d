"""From the feeds to the banks in scope and the arrays that models learn from and score."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.resources import files

from pd_pipeline.database import identifier, scalar
from pd_pipeline.edf.catalogue import DEFAULT_RATIOS, GROWTH, Definition, unexpected_loss_ratio
from pd_pipeline.errors import InputError, suggestion
from pd_pipeline.ratios import parse_ratios, with_ratios
from pd_pipeline.settings.edf import OTHER_LOANS
from pd_pipeline.workspace import Workspace

_NUMBERS = ("double", "float", "integer", "bigint", "smallint", "tinyint", "hugeint", "decimal", "boolean")
_LIABILITIES = "coalesce(total_liabilities, total_assets - equity)"


@dataclass(frozen=True)
class Inputs:
    """The ratios to try, and the column of `statements` that holds each ratio, the bundled model's too."""

    candidates: list[Definition]
    unexpected_loss: Definition
    columns: dict[Definition, str]
    benchmark_direction: str


def prepare_statements(workspace: Workspace, bundled: Sequence[Definition] = ()) -> Inputs:
    """Make a narrow `statements` table with the ratios, and `scope`."""
    settings, db = workspace.settings.edf, workspace.db
    # Only create_statements can look a year back. The other ratios come after it, so they see the user's [ratios].
    growth = DEFAULT_RATIOS[GROWTH].expression or ""
    types = workspace.create_statements({"edf_growth": growth})
    for name in settings.loan_types.keys() - {OTHER_LOANS}:
        _require_number(workspace, types, name, "loan_types")
    named = settings.ratios.items()
    chosen = [replace(_resolve(workspace, types, name, "ratios"), direction=direction) for name, direction in named]
    candidates = chosen or [_resolve(workspace, types, name, "ratios") for name in DEFAULT_RATIOS]
    loss = unexpected_loss_ratio(settings.loan_types, settings.loss_confidence)
    benchmark = _resolve(workspace, types, settings.benchmark, "benchmark")

    def sql(ratio: Definition) -> str:
        if ratio.expression == growth:
            return "edf_growth"
        if ratio.name in workspace.settings.ratios and ratio not in bundled or not ratio.expression:
            return identifier(ratio.name) if ratio.name in types else "null"
        return ratio.expression if workspace.has_rows("statements") else "null"

    columns = {ratio: f"edf:{n}" for n, ratio in enumerate(dict.fromkeys([*candidates, loss, *bundled]))}
    expressions = {column: sql(ratio) for ratio, column in columns.items()}
    expressions |= {"edf:benchmark": sql(benchmark), "edf:liabilities": _LIABILITIES}
    query = with_ratios(db, "from statements", parse_ratios(db, expressions))
    any_ratio = " or ".join(f"{identifier(columns[ratio])} is not null" for ratio in candidates)
    db.execute(f"create or replace view statements_with_ratios as select *, {any_ratio} as has_ratio from ({query})")
    workspace.create("edf/bank_statements", own_ratios=bool(chosen))
    db.execute("drop view statements_with_ratios; drop table statements")
    db.execute("alter table bank_statements rename to statements")
    workspace.create_scope(settings.kinds, ["in_scope"])
    stated = settings.ratios.get(settings.benchmark, benchmark.direction)
    return Inputs(
        candidates, loss, columns, settings.benchmark_direction or ("rises" if stated == "rises" else "falls")
    )


def _resolve(workspace: Workspace, types: dict[str, str], name: str, key: str) -> Definition:
    """One of [ratios] first, then a default ratio, then a column."""
    default = DEFAULT_RATIOS.get(name)
    own = workspace.settings.ratios.get(name)
    if default and own is None:
        return default
    _require_number(workspace, types, name, key)
    return replace(default, expression=own) if default else Definition(name, None, "any", own)


def _require_number(workspace: Workspace, types: dict[str, str], name: str, key: str) -> None:
    if name not in types and workspace.has_rows("statements"):
        hint = suggestion(name, [*types, *DEFAULT_RATIOS])
        raise InputError(f"pd.toml, edf.{key}: no statement column, attribute or ratio is named {name!r}.{hint}")
    if name in types and not types[name].startswith(_NUMBERS):
        example = scalar(workspace.db, f"select min({identifier(name)})::varchar from statements")
        if example is not None:
            raise InputError(f"pd.toml, edf.{key}: {name!r} must be a number, but it holds {example!r}.")


def create_banks(workspace: Workspace) -> None:
    rows = list(csv.reader((files("pd_pipeline.edf") / "regions.csv").read_text(encoding="utf-8").splitlines()))
    workspace.put("regions", rows[1:], dict.fromkeys(rows[0], "varchar"))
    workspace.create("edf/banks", kinds=workspace.settings.edf.kinds)
