"""Turning the expressions in [ratios] into columns."""

from collections.abc import Mapping

import duckdb

from pd_pipeline.core.database import Connection, identifier
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.sandbox import SandboxError, parse_expression

YEAR_AGO = "_1y_ago"


class Ratio:
    """A named expression that the sandbox has checked. `columns` are the names it reads, in lower case."""

    def __init__(self, name: str, expression: str) -> None:
        self.name = name
        self.expression = expression
        try:
            checked = parse_expression(expression)
        except SandboxError as error:
            raise self.error(str(error)) from None
        self.sql, self.columns = checked.sql, checked.columns

    def error(self, cause: str) -> InputError:
        return InputError(f"pd.toml, ratios.{self.name} = {self.expression!r}: {cause}")


def parse_ratios(db: Connection, ratios: Mapping[str, str]) -> list[Ratio]:
    return [Ratio(name, expression) for name, expression in ratios.items()]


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
