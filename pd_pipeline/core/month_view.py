"""Reading one month's results, for those who put them into words and pictures."""

import re
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from pd_pipeline.core.database import Connection, read_sql
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import add_months, describe_months, label, month_end

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


def published_months(db: Connection) -> list[date]:
    return [row[0] for row in db.execute("select distinct month from audit.months order by 1").fetchall()]


def published_month(db: Connection, month: date | None) -> date:
    """The month, by default the latest, if the warehouse holds it."""
    months = published_months(db)
    if not months:
        raise InputError("The warehouse holds no results yet.")
    if month and month not in months:
        raise InputError(f"{label(month)} is not published. The warehouse holds {describe_months(months)}.")
    return month or months[-1]


@dataclass(frozen=True)
class MonthView:
    """A query may use $month, $month_end, $previous (the month before) and $entity without giving them."""

    db: Connection
    month: date
    entity: str | None = None

    @property
    def previous(self) -> date:
        return add_months(self.month, -1)

    def _run(self, query: str, given: dict[str, object]) -> Connection:
        known = {"month": self.month, "month_end": month_end(self.month), "previous": self.previous}
        given |= known | {"entity": self.entity}
        return self.db.execute(query, {name: given[name] for name in re.findall(r"\$(\w+)", query)})

    def frame(self, name: str, **given: object) -> "pd.DataFrame":
        """The rows of a query under `sql/`, where they may be many."""
        return self._run(read_sql(name), given).df()

    def rows(self, query: str, **given: object) -> list[Row]:
        result = self._run(query, given)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def step(self, name: str, **given: object) -> list[Row]:
        return self.rows(read_sql(name), **given)

    def table(self, name: str, where: str = "true", order: str = "all", **given: object) -> list[Row]:
        """A result table's rows of the month."""
        return self.rows(f"from {name} where month = $month and ({where}) order by {order}", **given)

    def first(self, name: str, where: str = "true", **given: object) -> Row:
        """The first of those, or an empty mapping."""
        return next(iter(self.table(name, where, "all limit 1", **given)), {})
