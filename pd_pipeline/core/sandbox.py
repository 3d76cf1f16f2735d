"""The one sandbox for users' SQL: the `sql` command, models, feed queries, ratios and rules.

A query is checked here and then runs in a database that `seal` has cut off from files and settings. An expression
runs inside our own steps, which must read files, so it may call only the functions that are listed here.
"""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from pd_pipeline.core.database import Connection, connect, exact_path, literal, scalar
from pd_pipeline.core.errors import InputError, suggestion

Node = dict[str, Any]


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_EXPRESSION_FUNCTIONS = _names(
    """+ - * / // % ** ^ @ & | ~ << >> || ^@ ~~ !~~ ~~* !~~* ~~~ ->> !__postfix add subtract multiply divide mod fmod
    abs sign signbit ceil ceiling floor round round_even roundbankers even trunc greatest least pow power sqrt cbrt exp
    ln log log2 log10 gamma lgamma factorial gcd lcm xor pi sin cos tan cot asin acos atan atan2 sinh cosh tanh asinh
    acosh atanh degrees radians isfinite isinf isnan nullif if hash md5 sha1 sha256 typeof
    lower upper lcase ucase trim ltrim rtrim lpad rpad left right substr substring len length strlen char_length
    concat concat_ws contains starts_with ends_with prefix suffix instr strpos position replace translate reverse repeat
    split split_part str_split string_split string_to_array strip_accents nfc_normalize ascii chr ord unicode format
    printf like_escape not_like_escape ilike_escape not_ilike_escape regexp_extract regexp_extract_all regexp_full_match
    regexp_matches regexp_replace regexp_split_to_array levenshtein jaro_winkler_similarity json_extract_string
    year quarter month week day dayofweek dayofmonth dayofyear weekday weekofyear isodow isoyear decade century dayname
    monthname epoch julian age last_day make_date date_add date_diff datediff date_sub datesub date_part datepart
    date_trunc datetrunc strftime strptime try_strptime to_days to_weeks to_months to_quarters to_years
    list_value list_pack list_contains list_has list_has_any list_has_all list_position list_extract list_element
    list_sort list_aggregate list_dot_product array_contains array_extract array_position array_slice
    map map_extract map_extract_value row struct_pack struct_extract"""
)
_EXPRESSION_NODES = _names("BETWEEN CASE CAST COLUMN_REF COMPARISON CONJUNCTION CONSTANT FUNCTION OPERATOR TYPE")
_DIVISIONS = _names("/ // % divide mod")
_READING_NODES = _names("SELECT_NODE SET_OPERATION_NODE RECURSIVE_CTE_NODE CTE_NODE")
# The functions that may stand after FROM. Others read files, run text as SQL or change the database.
_TABLE_FUNCTIONS = _names("range generate_series unnest repeat json_each json_tree histogram histogram_values summary")
_CATALOGUE_FUNCTIONS = _names(
    """duckdb_columns duckdb_constraints duckdb_databases duckdb_functions duckdb_indexes duckdb_keywords duckdb_schemas
    duckdb_settings duckdb_tables duckdb_types duckdb_views pg_timezone_names pragma_database_size pragma_show
    pragma_storage_info pragma_table_info pragma_version"""
)
_NEVER = _names("json_serialize_plan write_log getenv nextval setval sleep_ms")
# With these, the same inputs would not give the same rows.
_UNREPEATABLE = _names(
    """random uuid uuidv4 uuidv7 gen_random_uuid now today current_date current_time current_timestamp localtime
    localtimestamp current_localtime current_localtimestamp get_current_time get_current_timestamp
    transaction_timestamp current_setting getvariable"""
)
_EXPLAIN = re.compile(r"\s*explain\s+(?:analy[sz]e\s+)?", re.IGNORECASE)
_PRAGMA = re.compile(r"\s*pragma\s+(?:version|show_tables|database_size|(?:table_info|show)\('[\w.]+'\))[\s;]*", re.I)


class SandboxError(InputError):
    """SQL that is not allowed. The caller adds where it was written."""


def seal(db: Connection, files: Iterable[Path] = ()) -> None:
    """Cut a private database off, for good, from the network, Python's variables and every file but these.

    Its memory limit and its folder for spilling stay as they are, and can no longer be changed.
    """
    if allowed := {literal(spelling) for path in files for spelling in (str(path), exact_path(path))}:
        db.execute(f"set allowed_paths = [{', '.join(sorted(allowed))}]")
    db.execute("set python_enable_replacements = false; set enable_external_access = false")
    db.execute("set lock_configuration = true")


@dataclass(frozen=True)
class Select:
    """One checked SELECT, which can be put in brackets. `tables` are those that it reads, in lower case."""

    sql: str
    tables: frozenset[str]


def parse_select(text: str, open_pivot: bool = False) -> Select:
    """Check a model or a feed's query. With `open_pivot` a PIVOT need not list its values, and then has no `tables`."""
    statements = _statements(text)
    if len(statements) != 1:
        raise SandboxError(f"it must be one SELECT, and it has {len(statements)} statements.")
    return _select(statements[0], _TABLE_FUNCTIONS, _NEVER | _UNREPEATABLE, open_pivot)


def with_column(db: Connection, select: Select, name: str) -> str:
    """The query with one more column of its table, or that column's least value in a group; as it is if that fails."""
    tree = _tree(select.sql)
    parts = [] if tree["error"] else [tree["statements"][0]["node"]]
    for part in parts:
        if part["type"] == "SET_OPERATION_NODE" and part.get("setop_all"):
            parts += part.get("children") or [part["left"], part["right"]]
        elif part["type"] == "SELECT_NODE" and not any("DISTINCT" in one["type"] for one in part["modifiers"]):
            grouped = part["group_expressions"] or part["aggregate_handling"] != "STANDARD_HANDLING"
            added = _tree(f"select {'min' * bool(grouped)}({name}) as {name}")
            part["select_list"] += added["statements"][0]["node"]["select_list"]
    with suppress(duckdb.Error):
        sql: str = scalar(db, "select json_deserialize_sql(?)", [json.dumps(tree)])
        db.execute(f"describe {sql}")
        return sql
    return select.sql


def parse_script(text: str) -> list[str]:
    """Check what was given to the `sql` command, and return its statements. They may read the catalogue and clock."""
    if not (statements := _statements(text)):
        raise SandboxError("the query is empty.")
    for statement in statements:
        if not _PRAGMA.fullmatch(statement):
            query = statement[explain.end() :] if (explain := _EXPLAIN.match(statement)) else statement
            _select(query, _TABLE_FUNCTIONS | _CATALOGUE_FUNCTIONS, _NEVER, open_pivot=True)
    return statements


def _statements(text: str) -> list[str]:
    """The statements, without the comments before them and the semicolons after them."""
    statements: list[str] = []
    code, start = text.encode(), None
    for at in [*(at for at, _ in duckdb.tokenize(text)), len(code)]:
        if code[at : at + 1] in (b";", b""):
            statements += [] if start is None else [code[start:at].decode() + "\n"]
            start = None
        elif start is None and not code.startswith((b"--", b"/*"), at):
            start = at
    return statements


def _select(sql: str, table_functions: frozenset[str], refused: frozenset[str], open_pivot: bool) -> Select:
    try:
        kinds = [statement.type.name for statement in _parser().extract_statements(sql)]
    except duckdb.Error as error:
        raise SandboxError(str(error)) from None
    if kinds == ["MULTI"] and re.match(r"(?i)\(|(pivot|select|from|with)\b", sql):
        if not open_pivot:
            raise SandboxError("a PIVOT must list its values here, as in: on grade in ('AAA', 'AA').")
        _check_words(sql, table_functions, refused)
        return Select(sql, frozenset())
    if kinds != ["SELECT"] or (tree := _tree(sql))["error"]:
        raise SandboxError(f"only SELECT is allowed, since this SQL is read-only: {' '.join(sql.split())[:60]}")
    nodes = list(_nodes(tree))
    for node in nodes:
        if "cte_map" in node and node["type"] not in _READING_NODES:
            raise SandboxError("only SELECT is allowed, since this SQL is read-only.")
        if node.get("type") == "TABLE_FUNCTION" and (name := _called(node["function"])) not in table_functions:
            raise _not_allowed(name)
        if (name := _called(node) or ".".join(node.get("column_names", [])).lower()) in refused:
            raise _not_allowed(name)
    own = {entry["key"].lower() for node in nodes if "cte_map" in node for entry in node["cte_map"]["map"]}
    tables = {".".join(node["qualified_name"]["path"]).lower() for node in nodes if node.get("type") == "BASE_TABLE"}
    return Select(sql, frozenset(tables - own))


def _check_words(sql: str, table_functions: frozenset[str], refused: frozenset[str]) -> None:
    """DuckDB gives no parse tree for a PIVOT that finds its own values, so every word of it is judged as a name."""
    query = "select list(function_name) from duckdb_functions() where function_type in ('table', 'table_macro')"
    unsafe = {*scalar(_parser(), query), "insert", "update", "delete", "merge", "copy", "u&"} - table_functions
    for word in re.findall(r"u&|\w+", sql.lower()):
        if word in unsafe | refused:
            raise _not_allowed(word)


def _not_allowed(name: str) -> SandboxError:
    if name in _UNREPEATABLE:
        return SandboxError(f"{name} is not allowed, since another run would give other rows.")
    return SandboxError(f"{name} is not allowed: this SQL can read its own tables and nothing else.")


@dataclass(frozen=True)
class Expression:
    """One checked scalar expression, in which a division by zero is NULL. `columns` are those it reads, lower case."""

    sql: str
    columns: tuple[str, ...]


@cache
def parse_expression(text: str) -> Expression:
    tree = _tree(f"select {text}")
    if tree["error"]:
        raise SandboxError(f"it is not one SQL expression ({tree['error_message'].splitlines()[0]}).")
    select, bare = tree["statements"][0]["node"], _tree("select 1")["statements"][0]["node"]
    if (
        len(tree["statements"]) != 1
        or any(select.get(clause) != bare[clause] for clause in bare.keys() - {"select_list", "from_table"})
        or select["from_table"]["type"] != "EMPTY"
        or len(select["select_list"]) != 1
        or select["select_list"][0]["alias"]
    ):
        raise SandboxError("it must be one scalar expression, with no clause or statement after it.")
    nodes = [node for node in _nodes(select["select_list"]) if "class" in node]
    for node in nodes:
        if node["class"] not in _EXPRESSION_NODES:
            raise SandboxError(f"a {node['class'].lower()} is not allowed in an expression.")
        if (name := _called(node)) and name not in _EXPRESSION_FUNCTIONS:
            raise SandboxError(
                f"{name}() is not allowed: an expression can use the common scalar functions of numbers, text and "
                f"dates.{suggestion(name, _EXPRESSION_FUNCTIONS)}"
            )
        if name in _DIVISIONS and node["arguments"]:
            guard = _tree("select nullif(0, 0)")["statements"][0]["node"]["select_list"][0]
            guard["arguments"][0]["expression"] = node["arguments"][-1]["expression"]
            node["arguments"][-1]["expression"] = guard
    sql = scalar(_parser(), "select json_deserialize_sql(?)", [json.dumps(tree)]).removeprefix("SELECT ")
    return Expression(sql, tuple(".".join(n["column_names"]).lower() for n in nodes if n["class"] == "COLUMN_REF"))


@cache
def _sealed() -> Connection:
    db = connect()
    seal(db)
    return db


def _parser() -> Connection:
    return _sealed().cursor()


def _tree(sql: str) -> Node:
    tree: Node = json.loads(scalar(_parser(), "select json_serialize_sql(?)", [sql]))
    return tree


def _nodes(value: Any) -> Iterator[Node]:
    """Every node of a parse tree, the outermost first."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for child in value:
            yield from _nodes(child)


def _called(node: Node) -> str:
    return str(node.get("function_name", "")).lower()
