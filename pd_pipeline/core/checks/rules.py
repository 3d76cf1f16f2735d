"""Writing a table's rules as expectations, and its packaged suite. `make generate` writes them out."""

from collections.abc import Iterator
from typing import Any

from pd_pipeline.core.schema import Column, Table

Expectation = dict[str, Any]


def expect(
    kind: str, cause: str, severity: str = "critical", needs: str | None = None, **arguments: object
) -> Expectation:
    meta = {"cause": cause, **({"needs": [needs]} if needs else {})}
    return {"type": f"expect_column_{kind}", "kwargs": arguments, "severity": severity, "meta": meta}


def fraction(column: str, limit: float) -> Expectation:
    cause = f"above {limit:g}, so it looks like a percentage; ratios are fractions, or are typed with %"
    return expect("values_to_be_between", cause, "warning", column=column, max_value=limit)


def given_with(column: str, other: str, cause: str, test: str = "notnull") -> Expectation:
    condition = {"row_condition": f"{other}.{test}()", "condition_parser": "pandas"}
    return expect("values_to_not_be_null", cause, "critical", other, column=column, **condition)


def not_below(column: str, other: str, cause: str, severity: str = "critical") -> Expectation:
    options = {"or_equal": True, "ignore_row_if": "either_value_is_missing"}
    return expect(
        "pair_values_a_to_be_greater_than_b", cause, severity, None, column_A=column, column_B=other, **options
    )


def _declared(column: Column) -> Iterator[Expectation]:
    if column.required:
        yield expect("values_to_not_be_null", "a value is required", column=column.name)
    bounds = {
        key: bound for key, bound in (("min_value", column.minimum), ("max_value", column.maximum)) if bound is not None
    }
    if bounds:
        sides = [f"{'below' if key == 'min_value' else 'above'} {bound:g}" for key, bound in bounds.items()]
        yield expect(
            "values_to_be_between", f"cannot be {' or '.join(sides)}", "critical", None, column=column.name, **bounds
        )
    if column.values:
        cause = f"must be one of {', '.join(column.values)}"
        yield expect("values_to_be_in_set", cause, column=column.name, value_set=list(column.values))


def suite_of(table: Table, with_columns: bool = True) -> dict[str, Any]:
    """A result table's suite has only its `rules`: DuckDB tests its columns' declarations as they are written."""
    declared = [expectation for column in table.columns if with_columns for expectation in _declared(column)]
    return {"name": table.name, "expectations": declared + list(table.rules)}


def in_words(expectation: Expectation) -> str:
    """What an expectation checks, for a person who sees that it has passed."""
    given = expectation.get("kwargs", {})
    column = given.get("column")
    match expectation["type"].removeprefix("expect_column_"):
        case "values_to_not_be_null":
            text = f"{column} has a value"
        case "values_to_be_between":
            sides = {"min_value": "at least", "max_value": "at most"}
            text = f"{column} is " + " and ".join(f"{word} {given[key]}" for key, word in sides.items() if key in given)
        case "values_to_be_in_set":
            text = f"{column} is one of {', '.join(map(str, given.get('value_set') or []))}"
        case "pair_values_a_to_be_greater_than_b":
            relation = "not below" if given.get("or_equal") else "above"
            text = f"{given.get('column_A')} is {relation} {given.get('column_B')}"
        case _:
            return f"{expectation['type']}({', '.join(f'{key}={value!r}' for key, value in given.items())})"
    condition = str(given.get("row_condition", "")).replace(".notnull()", " has one").replace(".isnull()", " is empty")
    return f"{text} where {condition}" if condition else text
