"""How a table is declared. Types, comments, result suites and the data dictionary all derive from this."""

from dataclasses import dataclass, field
from typing import Any, Literal, cast

SqlType = Literal["varchar", "date", "timestamp", "boolean", "integer", "bigint", "double"]


@dataclass(frozen=True)
class Column:
    """A column. `required` forbids NULL; `minimum`, `maximum` and `values` bound what is not NULL.

    A `formula` is SQL over the row's plain columns that most values equal, so that they need not be stored. The column
    may be NULL only where the formula is. Stored rows are read with it, so a released formula must never change.
    """

    name: str
    type: SqlType
    comment: str
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    values: tuple[str, ...] = ()
    formula: str | None = None


@dataclass(frozen=True)
class Table:
    """A table, with one row per distinct `key`. A key column may be NULL unless it is `required`.

    `rules` are expectations that its rows must meet; `core/checks/rules.py` has the words for them.

    A large book's rows are stored `sorted_by` what many of them share, which can halve the table. One that is made
    row for row from such a table gets that order for nothing, and needs no sorting.
    """

    name: str
    comment: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    rules: tuple[dict[str, Any], ...] = field(default=(), compare=False, repr=False, kw_only=True)
    sorted_by: tuple[str, ...] = field(default=(), compare=False, repr=False, kw_only=True)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def types(self) -> dict[str, str]:
        return {column.name: column.type for column in self.columns}


def probability(name: str, comment: str) -> Column:
    return Column(name, "double", comment, minimum=0, maximum=1)


def working_table(name: str, key: str, **columns: str) -> Table:
    """A table that is stored and not published, with its columns by type. Its step says what they mean."""
    listed = [Column(column, cast(SqlType, kind), "") for kind, names in columns.items() for column in names.split()]
    return Table(name, "", ("month", *key.split()), (MONTH, *listed))


def count(name: str, comment: str) -> Column:
    return Column(name, "bigint", comment, minimum=0)


MONTH = Column("month", "date", "First day of the month; the row uses what was known at its last day.", required=True)
ENTITY_ID = Column("entity_id", "varchar", "The bank, broker or customer.", required=True)
REASON = Column("reason", "varchar", "Why the results are NULL; NULL when they are given.")
STATEMENT_DATE = Column("statement_date", "date", "Date of the statement used, a key into input.statements.")
