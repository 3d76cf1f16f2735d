"""A step: one SELECT in a file, or one function from frames to frames. It names what it reads and changes nothing."""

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

    @property
    def names(self) -> tuple[str, ...]:
        return (self.path.rpartition("/")[2],)


@dataclass(frozen=True)
class FunctionStep:
    """`gives` has the columns of each frame that the function returns, and is empty if it returns a `Query`."""

    function: Callable[..., Any]
    gives: Mapping[str, Mapping[str, str]]
    reads: frozenset[str]
    is_view: bool
    parameters: frozenset[str] = frozenset()
    needs: tuple[str, ...] = ()
    table_with: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.gives) or (self.function.__name__,)


Step = SqlStep | FunctionStep


def step(
    columns: Table | Mapping[str, str] | None = None,
    *,
    gives: Mapping[str, Table | Mapping[str, str]] | None = None,
    reads: Iterable[str] = (),
    view: bool = False,
) -> Callable[[Callable[..., Any]], FunctionStep]:
    """Make a step of a function. Its name is the step's, and its arguments say what it reads.

    | An argument of type    | gets                                                                      |
    | `pd.DataFrame`         | the rows of the step of that name; `input_defaults` is `input.defaults`   |
    | `Columns`              | only their columns, for a function that returns a `Query` over them       |
    | a section of settings  | that section; `Settings` gives the top-level keys                         |
    | `Connection`           | the database, in which to check a user's expression                       |

    The function returns a frame or a few records with `columns`; or, by name, several that it `gives`; or a `Query`,
    which may read further `reads` and be kept as a `view`.
    """

    def declare(function: Callable[..., Any]) -> FunctionStep:
        outputs = {function.__name__: columns} if columns else gives or {}
        named = [relation_name(name) for name, kind in arguments_of(function).items() if names_a_relation(kind)]
        types = {name: one.types if isinstance(one, Table) else one for name, one in outputs.items()}
        return FunctionStep(function, types, frozenset([*named, *reads]), view)

    return declare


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
