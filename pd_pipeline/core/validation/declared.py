"""The packaged suites, from the tables' declarations and a few further rules. `make generate` writes them out."""

from collections.abc import Iterator
from typing import Any

from pd_pipeline.core.schema import Column, Table
from pd_pipeline.core.validation.screen import Expectation


def _expect(
    kind: str, cause: str, severity: str = "critical", needs: str | None = None, **arguments: object
) -> Expectation:
    meta = {"cause": cause, **({"needs": [needs]} if needs else {})}
    return {"type": f"expect_column_{kind}", "kwargs": arguments, "severity": severity, "meta": meta}


def _fraction(column: str, limit: float) -> Expectation:
    cause = f"above {limit:g}, so it looks like a percentage; ratios are fractions, or are typed with %"
    return _expect("values_to_be_between", cause, "warning", column=column, max_value=limit)


def _given_with(column: str, other: str, cause: str, test: str = "notnull") -> Expectation:
    condition = {"row_condition": f"{other}.{test}()", "condition_parser": "pandas"}
    return _expect("values_to_not_be_null", cause, "critical", other, column=column, **condition)


def _not_below(column: str, other: str, cause: str, severity: str) -> Expectation:
    options = {"or_equal": True, "ignore_row_if": "either_value_is_missing"}
    return _expect(
        "pair_values_a_to_be_greater_than_b", cause, severity, None, column_A=column, column_B=other, **options
    )


_FURTHER_RULES = {
    "statements": [
        _not_below("published_date", "statement_date", "before the statement's own date", "critical"),
        _not_below("total_assets", "equity", "less than equity", "warning"),
        _expect("values_to_be_between", "longer than two years", "warning", column="period_months", max_value=24),
        _fraction("capital_adequacy_ratio", 3),
        _fraction("leverage_ratio", 1),
        _fraction("liquidity_coverage_ratio", 30),
        _fraction("insured_deposit_share", 3),
    ],
    "payments": [_given_with("amount_paid", "paid_date", "empty, though the row has a paid date")],
    "delinquency": [
        _expect("values_to_be_between", "more than 20 years", "warning", column="days_past_due", max_value=7305),
        _given_with("days_past_due", "event", "a value is required", "isnull"),
    ],
    "facilities": [
        _not_below("closed_date", "start_date", "before the start date", "critical"),
        _not_below("maturity_date", "start_date", "before the start date", "critical"),
        _fraction("interest_rate", 1),
    ],
    "overrides": [_not_below("until_date", "from_date", "before the from_date", "critical")],
    "market": [_fraction("risk_free_rate", 0.5)],
}


def _declared(column: Column) -> Iterator[Expectation]:
    if column.required:
        yield _expect("values_to_not_be_null", "a value is required", column=column.name)
    bounds = {
        key: bound for key, bound in (("min_value", column.minimum), ("max_value", column.maximum)) if bound is not None
    }
    if bounds:
        sides = [f"{'below' if key == 'min_value' else 'above'} {bound:g}" for key, bound in bounds.items()]
        yield _expect(
            "values_to_be_between", f"cannot be {' or '.join(sides)}", "critical", None, column=column.name, **bounds
        )
    if column.values:
        cause = f"must be one of {', '.join(column.values)}"
        yield _expect("values_to_be_in_set", cause, column=column.name, value_set=list(column.values))


def suite_of(table: Table) -> dict[str, Any]:
    declared = [expectation for column in table.columns for expectation in _declared(column)]
    return {"name": table.name, "expectations": declared + _FURTHER_RULES.get(table.name, [])}
