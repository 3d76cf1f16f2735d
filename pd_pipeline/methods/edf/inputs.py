"""From the feeds to the banks in scope and the arrays that models learn from and score."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.resources import files

from pd_pipeline.core.database import identifier, scalar
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.ratios import parse_ratios, with_ratios
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.edf.catalogue import DEFAULT_RATIOS, GROWTH, UNEXPECTED_LOSS, Definition, unexpected_loss_ratio
from pd_pipeline.methods.edf.settings import OTHER_LOANS, EdfSettings

_NUMBERS = ("double", "float", "integer", "bigint", "smallint", "tinyint", "hugeint", "decimal", "boolean")
_GROWTH_COLUMN = "edf_growth"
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
    settings, db = workspace.settings.section(EdfSettings), workspace.db
    # Only create_statements can look a year back. The other ratios come after it, so they see the user's [ratios].
    types = workspace.create_statements({_GROWTH_COLUMN: DEFAULT_RATIOS[GROWTH].expression or ""})
    for name in sorted(settings.loan_types.keys() - {OTHER_LOANS}):
        _require_number(workspace, types, name, "loan_types")
    defaults = DEFAULT_RATIOS | {UNEXPECTED_LOSS: unexpected_loss_ratio(settings.loan_types, settings.loss_confidence)}

    def resolve(name: str, key: str = "ratios") -> Definition:
        """One of [ratios] first, then a default ratio, then a column."""
        own = workspace.settings.ratios.get(name)
        if name in defaults and own is None:
            return defaults[name]
        _require_number(workspace, types, name, key)
        return replace(defaults[name], expression=own) if name in defaults else Definition(name, None, "any", own)

    chosen = [replace(resolve(name), direction=direction) for name, direction in settings.ratios.items()]
    candidates = chosen or [resolve(name) for name in DEFAULT_RATIOS]
    loss, benchmark = resolve(UNEXPECTED_LOSS), resolve(settings.benchmark, "benchmark")
    columns = {ratio: f"edf:{number}" for number, ratio in enumerate(dict.fromkeys([*candidates, loss, *bundled]))}
    expressions = {column: _sql(workspace, types, ratio) for ratio, column in columns.items()}
    expressions |= {"edf:benchmark": _sql(workspace, types, benchmark), "edf:liabilities": _LIABILITIES}
    query = with_ratios(db, "from statements", parse_ratios(db, expressions))
    any_ratio = " or ".join(f"{identifier(columns[ratio])} is not null" for ratio in candidates)
    db.execute(f"create or replace view statements_with_ratios as select *, {any_ratio} as has_ratio from ({query})")
    workspace.create("edf/bank_statements", own_ratios=bool(chosen))
    db.execute("drop view statements_with_ratios; drop table statements")
    db.execute("alter table bank_statements rename to statements")
    workspace.create_scope(settings.kinds, ["in_scope"])
    stated = "rises" if settings.ratios.get(benchmark.name, benchmark.direction) == "rises" else "falls"
    return Inputs(candidates, loss, columns, settings.benchmark_direction or stated)


def _sql(workspace: Workspace, types: dict[str, str], ratio: Definition) -> str:
    """A default ratio that a statement reports under its name is taken as reported.

    One of [ratios] that only shares its name with one of the bundled model's is not, as it may mean something else.
    """
    own = workspace.settings.ratios.get(ratio.name)
    if not workspace.has_rows("statements"):
        return "null"
    if ratio.expression == own or ratio.expression is None:
        return identifier(ratio.name)
    formula = _GROWTH_COLUMN if ratio.expression == DEFAULT_RATIOS[GROWTH].expression else ratio.expression
    reported = ratio.name in types and own is None
    return f"coalesce(try_cast({identifier(ratio.name)} as double), {formula})" if reported else formula


def _require_number(workspace: Workspace, types: dict[str, str], name: str, key: str) -> None:
    if name not in types and workspace.has_rows("statements"):
        hint = suggestion(name, [*types, *DEFAULT_RATIOS])
        raise InputError(f"pd.toml, edf.{key}: no statement column, attribute or ratio is named {name!r}.{hint}")
    if name in types and not types[name].startswith(_NUMBERS):
        example = scalar(workspace.db, f"select min({identifier(name)})::varchar from statements")
        if example is not None:
            raise InputError(f"pd.toml, edf.{key}: {name!r} must be a number, but it holds {example!r}.")


def create_banks(workspace: Workspace) -> None:
    rows = list(csv.reader((files("pd_pipeline.methods.edf") / "regions.csv").read_text(encoding="utf-8").splitlines()))
    workspace.put("regions", rows[1:], dict.fromkeys(rows[0], "varchar"))
    workspace.create("edf/banks", kinds=workspace.settings.section(EdfSettings).kinds)
