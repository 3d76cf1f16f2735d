"""The packaged expectations as SQL conditions, which DuckDB can test on every row at little cost."""

import re
from typing import Any

from pd_pipeline.core.database import identifier, literal

Expectation = dict[str, Any]
_ARGUMENTS = {"column", "column_A", "column_B", "min_value", "max_value", "value_set", "or_equal", "ignore_row_if"}


def breaking(expectation: Expectation) -> str | None:
    """The condition under which a row breaks the expectation, or None if it is of a kind that is not known here."""
    given = dict(expectation["kwargs"])
    only = "true"
    if given.pop("condition_parser", None):
        if not (match := re.fullmatch(r"(\w+)\.(not|is)null\(\)", given.pop("row_condition"))):
            return None
        only = f"{identifier(match[1])} is {'not null' if match[2] == 'not' else 'null'}"
    condition = _condition(expectation["type"].removeprefix("expect_column_"), given)
    return f"({only} and ({condition}))" if condition and given.keys() <= _ARGUMENTS else None


def _condition(kind: str, given: dict[str, Any]) -> str | None:
    column = identifier(given.get("column", ""))
    match kind:
        case "values_to_not_be_null":
            return f"{column} is null"
        case "values_to_be_between":
            signs = {"min_value": "<", "max_value": ">"}
            return " or ".join(f"{column} {sign} {given[key]!r}" for key, sign in signs.items() if key in given)
        case "values_to_be_in_set":
            return f"{column}::varchar not in ({', '.join(map(literal, given['value_set']))})"
        case "pair_values_a_to_be_greater_than_b" if given.get("ignore_row_if") == "either_value_is_missing":
            return f"{identifier(given['column_A'])} {'<' if given.get('or_equal') else '<='} " + identifier(
                given["column_B"]
            )
    return None
