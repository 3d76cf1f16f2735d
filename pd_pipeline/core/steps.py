"""A step: one SELECT in a file, or one function from frames to a frame. It names what it reads and changes nothing."""

import inspect
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NewType

from pd_pipeline.core.database import Connection, connect, read_sql, scalar
from pd_pipeline.core.schema import Table
from pd_pipeline.core.settings.base import Section

# The column names and SQL types of a step or feed.
Columns = NewType("Columns", dict[str, str])
# A SELECT that a function has put together, where the user's settings name the columns.
Query = NewType("Query", str)

_VIEW = re.compile(r"^-- materialized: view(?: without (.+))?$", re.MULTILINE)
_NEEDS = re.compile(r"^-- empty without: (.+)$", re.MULTILINE)
_SCHEMAS = ("input", "earlier", "previous", "approved")


@dataclass(frozen=True)
class SqlStep:
    """`path` is that of the file under `sql/`, without its ending.

    The rows are held in a table, unless the file has the line `-- materialized: view`. If that goes on `without a, b`,
    the step is a view only where those feeds have no rows.

    The line `-- empty without: a, $b` says that the step has no rows unless the table `a` has some or the setting `b`
    is true. It is then not run, which spares a book with only a tape all the steps about instalments.
    """

    path: str
    sql: str
    reads: frozenset[str]
    parameters: frozenset[str]
    is_view: bool
    needs: tuple[str, ...]
    table_with: tuple[str, ...]


@dataclass(frozen=True)
class FunctionStep:
    """`columns` are those of the rows that the function returns. It has none if it returns a `Query`, or `is_fit`."""

    function: Callable[..., Any]
    columns: Mapping[str, str]
    reads: frozenset[str]
    is_view: bool = False
    is_fit: bool = False
    parameters: frozenset[str] = frozenset()
    needs: tuple[str, ...] = ()
    table_with: tuple[str, ...] = ()


Step = SqlStep | FunctionStep


def step(
    columns: Table | Mapping[str, str] | None = None, *, reads: Iterable[str] = (), view: bool = False
) -> Callable[[Callable[..., Any]], FunctionStep]:
    """Make a step of a function. Its name is the step's, and its arguments say what it reads.

    | An argument of type    | gets                                                                      |
    | `pd.DataFrame`         | the rows of the step of that name; `input_defaults` is `input.defaults`   |
    | `Columns`              | only their columns, for a function that returns a `Query` over them       |
    | a section of settings  | that section; `Settings` gives the top-level keys                         |
    | `Connection`           | the database, in which to check a user's expression                       |
    | any other              | what the `fit_step` of that name has returned                             |

    The function gives a frame, several frames or a few records, with `columns`; or a `Query`, which may read further
    `reads` and be kept as a `view`.
    """
    types = columns.types if isinstance(columns, Table) else columns or {}
    return lambda function: FunctionStep(function, types, _read_by(function) | frozenset(reads), is_view=view)


def fit_step(function: Callable[..., Any]) -> FunctionStep:
    """Make a step that gives no rows but an object, such as fitted models. Each table about them is a step too."""
    return FunctionStep(function, {}, _read_by(function), is_fit=True)


def _read_by(function: Callable[..., Any]) -> frozenset[str]:
    return frozenset(relation_name(name) for name, kind in arguments_of(function).items() if names_a_relation(kind))


def arguments_of(function: Callable[..., Any]) -> dict[str, Any]:
    return {name: argument.annotation for name, argument in inspect.signature(function).parameters.items()}


def names_a_relation(kind: Any) -> bool:
    return kind is not Connection and not (isinstance(kind, type) and issubclass(kind, Section))


def relation_name(argument: str) -> str:
    return re.sub(rf"^({'|'.join(_SCHEMAS)})_", r"\1.", argument)


@cache
def sql_step(path: str) -> SqlStep:
    """Read a file, and let DuckDB's parser say which names and parameters it uses."""
    sql = read_sql(path)
    tree = json.loads(scalar(_parser(), "select json_serialize_sql(?)", [sql]))
    if tree["error"] or len(tree["statements"]) != 1:
        raise ValueError(f"sql/{path}.sql is not one SELECT. {tree.get('error_message', '')}")
    nodes = list(_nodes(tree))
    own = {entry["key"] for node in nodes if "cte_map" in node for entry in node["cte_map"]["map"]}
    reads = {".".join(node["qualified_name"]["path"]) for node in nodes if node.get("type") == "BASE_TABLE"}
    parameters = {node["identifier"] for node in nodes if node.get("class") == "PARAMETER"}
    needs = tuple(name for line in _NEEDS.findall(sql) for name in line.split(", "))
    reads = reads - own | {name for name in needs if name[0] != "$"}
    parameters |= {name[1:] for name in needs if name[0] == "$"}
    view = _VIEW.search(sql)
    table_with = tuple(view[1].split(", ")) if view and view[1] else ()
    return SqlStep(path, sql, frozenset(reads), frozenset(parameters), bool(view), needs, table_with)


@cache
def _parser() -> Connection:
    return connect()


def _nodes(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for child in value:
            yield from _nodes(child)
