"""A stage's view of the world: a private database with the feeds, the settings and the months to compute."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, Protocol

from pd_pipeline.core.database import Connection, column_types, identifier, read_sql, scalar
from pd_pipeline.core.ratios import YEAR_AGO, parse_ratios, with_ratios
from pd_pipeline.core.schema import Table
from pd_pipeline.core.settings import Settings

if TYPE_CHECKING:
    import pandas as pd


class History(Protocol):
    """Results of other months and stages, which are always those that the current inputs and settings give."""

    @property
    def methods(self) -> Sequence[str]:
        """The methods that run in this project."""

    def table(self, table: str, months: Iterable[date]) -> str:
        """A query for another stage's table in these months. It is empty if that stage does not run."""

    def earlier(self, table: str, month: date) -> str:
        """A query for a stage's own table in all the months before this one."""

    def first_month(self, stage: str) -> date:
        """The month before which the stage has nothing to carry forward."""

    def results(self, stage: str, table: str, months: Iterable[date]) -> str:
        """A query for an upstream stage's table in these months, which are computed first where need be."""

    def stored(self, stage: str, table: str, months: Iterable[date]) -> tuple[str, list[date]]:
        """A query for a table in those of these months that are already computed, and which months those are."""


@dataclass(frozen=True)
class Workspace:
    """The database holds a view `input.<feed>` per feed, empty if it has no files, and two tables:

    - `months` (month, month_end): the months to compute.
    - `master_scale` (grade, position, lower_pd, upper_pd): a PD has the grade with lower_pd < PD <= upper_pd.

    The views hold later rows too: keeping to what was known at `month_end` is the stage's job.
    """

    db: Connection
    settings: Settings
    months: Sequence[date]
    history: History

    def prepare(self) -> None:
        scale = [{"key": grade, "value": bound} for grade, bound in self.settings.master_scale.items()]
        self.create("staging/months", months=list(self.months))
        self.create("staging/master_scale", master_scale=scale)

    def create(self, step: str, name: str | None = None, /, **parameters: object) -> None:
        """Make a table, named like the file unless `name` is given, from the query in `sql/<step>.sql`."""
        table = identifier(name or step.rpartition("/")[2])
        self.db.execute(f"create or replace table {table} as {read_sql(step)}", parameters)

    def view(self, step: str, name: str | None = None, /) -> None:
        """Like `create`, but nothing is held in memory. A view takes no parameters: it reads them from tables."""
        self.db.execute(f"create or replace view {identifier(name or step.rpartition('/')[2])} as {read_sql(step)}")

    def encode(self, table: str, *columns: str) -> None:
        """Make ENUMs of a small table's text columns. Joined to many rows, they are then much the quicker to store."""
        for column in columns:
            kind = identifier(f"{table}_{column}")
            values = f"select distinct coalesce({identifier(column)}, '') from {identifier(table)} union select ''"
            self.db.execute(
                f"create type {kind} as enum ({values} order by 1);"
                f"alter table {identifier(table)} alter {identifier(column)} type {kind}"
            )

    def frame(self, step: str, /, **parameters: object) -> "pd.DataFrame":
        return self.db.execute(read_sql(step), parameters).df()

    def put(self, name: str, rows: "pd.DataFrame | Iterable[Sequence[Any]]", types: Mapping[str, str]) -> None:
        """Make a table with these columns and SQL types from a frame or a few tuples. NaN becomes NULL."""
        import pandas as pd

        frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows), columns=list(types), dtype=object)
        columns = ", ".join(f"{identifier(column)} {kind}" for column, kind in types.items())
        self.db.execute(f"create or replace table {identifier(name)} ({columns})")
        if len(frame):
            self.db.register("incoming", frame[list(types)])
            self.db.execute(f"insert into {identifier(name)} select * from incoming")
            self.db.unregister("incoming")

    def put_records(self, table: Table, records: Iterable[Mapping[str, Any]]) -> None:
        """Make a declared table from a few mappings. A column that a record lacks, or that is NaN, is NULL."""
        rows = [[record.get(name) for name in table.names] for record in records]
        self.put(table.name, [[None if value != value else value for value in row] for row in rows], table.types)

    def view_results(self, stage: str, table: str, months: Iterable[date]) -> None:
        """Make a view of an upstream stage's table in these months. It is empty if that stage does not run."""
        self.db.execute(f"create or replace view {identifier(table)} as {self.history.results(stage, table, months)}")

    def has_rows(self, feed: str) -> bool:
        return bool(scalar(self.db, f"select 1 from input.{identifier(feed)} limit 1"))

    def create_statements(
        self, ratios: Mapping[str, str] | None = None, last: Mapping[str, str] | None = None
    ) -> dict[str, str]:
        """Make the table `statements`, and return its columns with their types.

        It has a row per version of each statement, with the feed's columns, the entity's attributes, `[ratios]` between
        the stage's own `ratios` and `last`, and the columns of `sql/staging/statement_versions.sql`. `period_months` is
        never NULL.
        """
        self.create("staging/statement_versions", statement_lag_days=self.settings.statement_lag_days)
        self.db.execute(
            f"create or replace table statements as {self._with_ratios(ratios or {}, 'statement_versions', last)}"
        )
        self.db.execute("drop table statement_versions")
        return column_types(self.db, "statements")

    def create_entity_values(self) -> dict[str, str]:
        """Make the table `entity_values`: the columns of `statements` for each entity, as if it had no statement."""
        self.create("staging/statement_versions", statement_lag_days=0)
        blank = "(select entity_id from input.entities union all by name (from statement_versions limit 0))"
        self.db.execute(f"create or replace table entity_values as {self._with_ratios({}, blank)}")
        self.db.execute("drop table statement_versions")
        return column_types(self.db, "entity_values")

    def check_ratios(self) -> None:
        """Raise for a faulty ratio, also where no method would use it. Its names count once there is data."""
        parse_ratios(self.db, self.settings.ratios)
        if self.has_rows("statements") or self.has_rows("entities"):
            self.db.execute("create or replace view input.statement_versions as from input.statements limit 0")
            self.create_statements()

    def _with_ratios(self, own_ratios: Mapping[str, str], versions: str, last: Mapping[str, str] | None = None) -> str:
        kept = {name: text for name, text in own_ratios.items() if name not in self.settings.ratios}
        ratios = parse_ratios(self.db, {**kept, **self.settings.ratios, **(last or {})})
        columns = column_types(self.db, "statement_versions")
        attributes = [name for name in column_types(self.db, "input.entities") if name not in columns]
        used = {name for ratio in ratios for name in ratio.columns}
        earlier = [name for name in columns if name + YEAR_AGO in used and name + YEAR_AGO not in columns]
        selected = [
            "versions.*",
            *(f"entities.{identifier(name)}" for name in attributes),
            *(f"earlier.{identifier(name)} as {identifier(name + YEAR_AGO)}" for name in earlier),
        ]
        query = f"select {', '.join(selected)} from {versions} as versions"
        query += " left join input.entities as entities on versions.entity_id = entities.entity_id"
        if earlier:
            self.create("staging/year_ago", "year_ago")
            query += " left join year_ago on versions.statement_id = year_ago.statement_id"
            query += " left join statement_versions as earlier on year_ago.earlier_id = earlier.statement_id"
        return with_ratios(self.db, query, ratios)

    def create_scope(self, kinds: list[str] | None, inputs: Sequence[str], months: str = "months") -> None:
        """Make the view `scope` (see `sql/staging/scope.sql`) over the months in a table, after `create_statements`.

        With `kinds`, every entity of those kinds is in scope. Without, an entity enters with its first statement
        that has any of the columns `inputs`.
        """
        present = " or ".join(f"{identifier(name)} is not null" for name in inputs) or "false"
        self.db.execute(f"create or replace view usable_statements as from statements where {present}")
        self.db.execute(f"create or replace view scope_months as from {identifier(months)}")
        self.create(
            "staging/scope_entities", kinds=kinds, statement_max_age_months=self.settings.statement_max_age_months
        )
        self.view("staging/scope")
