"""Leaving out of storage what the rest of a row gives exactly.

An amount such as `loss_rate * ead` differs in every row and cannot be compressed, though its factors can. So where a
value equals its column's `formula`, NULL is stored, and reading works it out again. Any other value is stored as it is.
"""

from pd_pipeline.core.database import identifier
from pd_pipeline.core.schema import Table


def is_packed(table: Table) -> bool:
    return any(column.formula for column in table.columns)


def packed(table: Table, rows: str) -> str:
    """A query for these rows as they are stored."""
    return _with_formulas(table, rows, "nullif")


def unpacked(table: Table, rows: str) -> str:
    """A query for stored rows with all their values."""
    return _with_formulas(table, rows, "coalesce")


def _with_formulas(table: Table, rows: str, function: str) -> str:
    values = (
        f"{function}({identifier(one.name)}, {one.formula}) as {identifier(one.name)}"
        if one.formula
        else identifier(one.name)
        for one in table.columns
    )
    return f"select {', '.join(values)} from ({rows})" if is_packed(table) else rows
