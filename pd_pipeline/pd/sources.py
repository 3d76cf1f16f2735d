"""The methods, as the stages that build on them see them. None of those stages names one."""

from collections.abc import Iterator, Mapping

from pd_pipeline.core.database import Connection, column_types, identifier, literal
from pd_pipeline.core.pds import PDS
from pd_pipeline.core.schema import Column, Table
from pd_pipeline.core.steps import Query, step
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.registry import METHODS

# Those that give entities a PD.
SOURCES = {name: method.pds for name, method in METHODS.items() if method.pds}
# What the backtest tests beside the methods.
_OF_OBLIGORS = {"final": "Final PD", "override": "Override", "overridden": "Model, where overridden"}
LABELS = {name: method.label for name, method in METHODS.items()} | _OF_OBLIGORS
PD_QUERIES = tuple(source.query for source in SOURCES.values())
CURVE_QUERIES = {name: source.term_structures for name, source in SOURCES.items() if source.term_structures}
METHOD = Column("method", "varchar", "The method.", required=True)


def any_method_gives_pds(workspace: Workspace) -> bool:
    return any(method in SOURCES for method in workspace.history.methods)


def step_name(path: str) -> str:
    return path.rpartition("/")[2]


def stacked(db: Connection, shape: Table, paths: Mapping[str, str]) -> Query:
    """The rows of each method's query, one below the other, with NULL in the columns that a query leaves out."""
    parts = []
    for method, path in paths.items():
        given = column_types(db, step_name(path))
        if unknown := set(given) - set(shape.names):
            raise ValueError(f"sql/{path}.sql gives {', '.join(sorted(unknown))}; it may give {shape.names}.")
        columns = (f"{identifier(c.name) if c.name in given else 'null'}::{c.type} as {c.name}" for c in shape.columns)
        facts = f"{literal(method)} as method, {SOURCES[method].rates_borrowers} as rates_borrowers"
        facts += f", {'benchmark_risk' in given} as has_benchmark"
        parts.append(f"select {facts}, {', '.join(columns)} from {step_name(path)}")
    return Query(" union all ".join(parts))


@step(reads=map(step_name, PD_QUERIES), view=True)
def method_pds(db: Connection) -> Query:
    """One row per month, method and entity, with the columns of `core.pds.PDS`."""
    return stacked(db, PDS, {name: source.query for name, source in SOURCES.items()})


@step({"method": "varchar", "name": "varchar", "grade_word": "varchar", "rates_borrowers": "boolean"})
def methods() -> Iterator[tuple[str, str, str, bool]]:
    """One row per method that gives PDs. `name` is how a sentence writes it."""
    for name, source in SOURCES.items():
        yield name, LABELS[name] if LABELS[name].isupper() else name, source.grade_word, source.rates_borrowers
