"""Checking the expressions in [ratios] and turning them into SQL."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import duckdb

from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.core.errors import InputError, suggestion

YEAR_AGO = "_1y_ago"

_NODE_CLASSES = {"BETWEEN", "CASE", "CAST", "COLUMN_REF", "COMPARISON", "CONJUNCTION", "CONSTANT", "FUNCTION"}
_NODE_CLASSES |= {"OPERATOR", "TYPE"}
_DIVISIONS = {"/", "//", "%", "divide", "mod"}
_MACROS = {"nullif", "if", "round_even", "date_add"}
_READS_SETTINGS = {"getvariable", "current_setting", "getenv"}

Node = dict[str, Any]


def _parse(db: Connection, query: str) -> Node:
    parsed: Node = json.loads(scalar(db, "select json_serialize_sql(?)", [query]))
    return parsed


def _nodes(value: Any) -> Iterator[Node]:
    """Every expression in a parse tree, the outermost first."""
    if isinstance(value, dict):
        if "class" in value:
            yield value
        value = list(value.values())
    if isinstance(value, list):
        for child in value:
            yield from _nodes(child)


class Ratio:
    """One checked scalar expression. `columns` are the names it reads, in lower case."""

    def __init__(self, db: Connection, name: str, expression: str, functions: set[str]) -> None:
        self.name = name
        self.expression = expression
        tree = _parse(db, f"select {expression}")
        if tree["error"]:
            raise self.error(f"it is not one SQL expression ({tree['error_message'].splitlines()[0]}).")
        select = tree["statements"][0]["node"]
        bare = _parse(db, "select 1")["statements"][0]["node"]
        clauses = [key for key in bare if key not in ("select_list", "from_table")]
        if (
            len(tree["statements"]) != 1
            or any(select.get(key) != bare[key] for key in clauses)
            or select["from_table"]["type"] != "EMPTY"
            or len(select["select_list"]) != 1
            or select["select_list"][0]["alias"]
        ):
            raise self.error("it must be one scalar expression, with no clause or statement after it.")
        self.columns: list[str] = []
        for node in list(_nodes(select["select_list"])):
            self._check(node, functions)
            if node["class"] == "FUNCTION" and node["function_name"] in _DIVISIONS and node["arguments"]:
                guard = _parse(db, "select nullif(0, 0)")["statements"][0]["node"]["select_list"][0]
                guard["arguments"][0]["expression"] = node["arguments"][-1]["expression"]
                node["arguments"][-1]["expression"] = guard
        self.sql: str = scalar(db, "select json_deserialize_sql(?)", [json.dumps(tree)]).removeprefix("SELECT ")

    def _check(self, node: Node, functions: set[str]) -> None:
        if node["class"] not in _NODE_CLASSES:
            raise self.error(f"a {node['class'].lower()} is not allowed in a ratio.")
        if node["class"] == "FUNCTION" and node["function_name"].lower() not in functions:
            raise self.error(
                f"{node['function_name']}() is not a scalar function whose result depends on its arguments alone."
            )
        if node["class"] == "COLUMN_REF":
            self.columns.append(".".join(node["column_names"]).lower())

    def error(self, cause: str) -> InputError:
        return InputError(f"pd.toml, ratios.{self.name} = {self.expression!r}: {cause}")


def parse_ratios(db: Connection, ratios: Mapping[str, str]) -> list[Ratio]:
    if not ratios:
        return []
    rows = db.execute(
        "select function_name from duckdb_functions() where function_type = 'scalar' and stability = 'CONSISTENT'"
    ).fetchall()
    functions = ({row[0] for row in rows} | _MACROS) - _READS_SETTINGS
    return [Ratio(db, name, expression, functions) for name, expression in ratios.items()]


def with_ratios(db: Connection, query: str, ratios: list[Ratio]) -> str:
    """Extend a query by the ratios, in order: each may use those before it, and replaces a column of its name.

    A number that is not finite, such as the logarithm of 0, becomes NULL.
    """
    columns = [row[0].lower() for row in db.execute(f"describe {query}").fetchall()]
    for ratio in ratios:
        for name in ratio.columns:
            if name not in columns:
                raise ratio.error(
                    f"no statement column, attribute or earlier ratio is named {name!r}." + suggestion(name, columns)
                )
        try:
            kind = db.execute(f"describe select {ratio.sql} from ({query})").fetchall()[0][1]
        except duckdb.Error as error:
            raise ratio.error(str(error).splitlines()[0]) from None
        value = f"try({ratio.sql})"
        if kind not in ("VARCHAR", "DATE", "TIMESTAMP"):
            value = f"case when isfinite(try_cast({value} as double)) then try_cast({value} as double) end"
        name = identifier(ratio.name)
        if ratio.name.lower() in columns:
            query = f"select * replace ({value} as {name}) from ({query})"
        else:
            query = f"select *, {value} as {name} from ({query})"
            columns.append(ratio.name.lower())
    return query
