"""Running a stage's steps, each after those that it reads."""

import re
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import duckdb
from pydantic import BaseModel

from pd_pipeline.core.database import (
    Connection,
    column_types,
    create_view,
    declared_columns,
    empty_rows,
    identifier,
    scalar,
    threads_for,
)
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import add_months, month_end
from pd_pipeline.core.schema import Table
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.steps import Columns, FunctionStep, arguments_of, names_a_relation, relation_name
from pd_pipeline.core.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd

    from pd_pipeline.core.stage import Stage


class Runner:
    """Makes a table or view of each step that is asked for, once.

    A parameter `$name` is a key or property of the stage's settings, a top-level key, or one of these:

    - `$months`: the months to compute, from `$first_month` to the day `$last_day`.
    - `$month` and `$month_end`: the one month in hand, in a step that runs month by month.
    - `$start_month`: the first month for which the stage has data.
    - `$running_methods`: the methods that run in this project.

    A table of settings arrives as a struct, and a mapping as a list of structs with a `key` and a `value`.
    """

    def __init__(self, stage: "Stage", workspace: Workspace) -> None:
        self.stage, self.workspace = stage, workspace
        self.graph, self.db, self.months = stage.graph, workspace.db, sorted(workspace.months)
        self._made: set[str] = set()
        self._fits: dict[str, object] = {}
        self._standing: dict[str, str | None] = {}
        self._variables: dict[str, object] = {}
        self._given: dict[str, object] = {"months": self.months, "running_methods": list(workspace.history.methods)}
        if self.months:
            self._given |= {"first_month": self.months[0], "last_day": month_end(self.months[-1])}

    def run(self, *names: str) -> None:
        """Make these steps; by default, the stage's stored tables."""
        for name in self.graph.order(names or self.graph.outputs):
            if name in self._made or name.startswith(("input.", "previous.")):
                continue
            if name.startswith("earlier."):
                self._view(name, self._stored_before(name.removeprefix("earlier.")))
            elif name.startswith("approved."):
                self._view(name, self.workspace.history.approved(name.removeprefix("approved.")))
            elif name not in self.graph:
                self._view_results(name)
            elif name in self.graph.monthly:
                self._run_month_by_month()
            else:
                self._make(name)
            self._made.add(name)

    def frame(self, name: str) -> "pd.DataFrame":
        self.run(name)
        return self.db.execute(f"from {name}").df()

    def columns(self, name: str) -> Columns:
        self.run(name)
        return Columns(column_types(self.db, name))

    def has_rows(self, name: str) -> bool:
        self.run(name)
        return bool(scalar(self.db, f"select 1 from {name} limit 1"))

    def _view(self, name: str, query: str) -> None:
        if "." in name:
            self.db.execute(f"create schema if not exists {name.partition('.')[0]}")
        create_view(self.db, name, query)

    def _view_results(self, table: str) -> None:
        back = {0, *self.stage.looks_back(self.workspace.settings, table)}
        months = {add_months(month, -count) for month in self.months for count in back}
        self._view(table, self.workspace.history.table(table, sorted(months)))

    def _stored_before(self, table: str) -> str:
        back = self.stage.remembers(self.workspace.settings, table)
        return self.workspace.history.earlier(table, self.months[0], back)

    def _run_month_by_month(self) -> None:
        """Each month starts from the rows of the months before. Only stored tables outlast their month."""
        monthly = self.graph.monthly
        self.run("months", *(read for name in monthly for read in self.graph[name].reads if read not in monthly))
        kept = {table.name: table for table in self.stage.stored_tables if table.name in monthly}
        start = self.workspace.history.first_month(self.stage.name)
        months = [month for month in self.months if month >= start]
        self.db.execute("create schema batch")
        for name, table in kept.items():
            self.db.execute(f"create table batch.{name} as {empty_rows(table)}")
            self._view(name, f"from batch.{name} where month = getvariable('month')")
            if f"earlier.{name}" in self.graph.names:
                self._view(f"earlier.{name}", f"{self._stored_before(name)} union all by name from batch.{name}")
        with threads_for(self.db, self.workspace.rows_a_month):
            for month in months:
                self._given |= {"month": month, "month_end": month_end(month)}
                self._set("month")
                for name in kept if month in months[:2] else ():
                    self._view_previous(name, is_first=month == months[0])
                for name in monthly:
                    if name in kept:
                        self._append(kept[name])
                    else:
                        self._make(name)
        for name in kept:
            self._view(name, f"from batch.{name}")
            if f"earlier.{name}" in self.graph.names:
                self._view(f"earlier.{name}", self._stored_before(name))
        self._made.update(monthly)

    def _view_previous(self, name: str, is_first: bool) -> None:
        if f"previous.{name}" in self.graph.names:
            rows = self.workspace.history.earlier(name, self.months[0], 1) if is_first else f"from batch.{name}"
            month = "(getvariable('month') - interval 1 month)::date"
            self._view(f"previous.{name}", f"from ({rows}) where month = {month}")

    def _append(self, table: Table) -> None:
        if not self._is_empty(table.name):
            rows = f"select {declared_columns(table)} from ({self._query(table.name)}\n)"
            self._execute(f"insert into batch.{table.name} {rows}")

    def _is_empty(self, name: str) -> bool:
        """Whether a step says that it has no rows without something that is not there."""
        needs = self.graph[name].needs
        return bool(needs) and not any(map(self._is_there, needs))

    def _is_there(self, need: str) -> bool:
        """Whether a setting is true, or a table has rows."""
        return bool(self._parameter(need[1:]) if need[0] == "$" else scalar(self.db, f"select 1 from {need} limit 1"))

    def _make(self, name: str) -> None:
        step = self.graph[name]
        if isinstance(step, FunctionStep) and step.is_fit:
            self._fits[name] = self._call(step)
        elif isinstance(step, FunctionStep) and step.columns:
            self._put(name, self._call(step), step.columns)
        else:
            self._create(name, step.is_view and not any(map(self._is_there, step.table_with)))

    def _create(self, name: str, is_view: bool) -> None:
        query = self._query(name)
        query = f"from ({query}\n) limit 0" if (is_empty := self._is_empty(name)) else query
        # A view, or an empty table, of the month before serves again.
        if self._standing.get(name) == query:
            return
        if is_view:
            self._view(name, query)
        else:
            self._execute(f"create or replace table {name} as {query}")
        self._standing[name] = query if is_empty or is_view else None

    def _execute(self, statement: str) -> None:
        try:
            self.db.execute(statement)
        except duckdb.InvalidInputException as error:
            if refusal := str(error).partition("Error: refused: ")[2]:
                raise InputError(refusal) from None
            raise

    def _set(self, parameter: str) -> None:
        if self._variables.get(parameter, ...) != (value := self._parameter(parameter)):
            self.db.execute(f"set variable {identifier(parameter)} = ?", [value])
            self._variables[parameter] = value

    def _query(self, name: str) -> str:
        """A view cannot take parameters, so they reach DuckDB as variables."""
        step = self.graph[name]
        if isinstance(step, FunctionStep):
            return str(self._call(step))
        for parameter in step.parameters:
            self._set(parameter)
        return re.sub(
            r"\$(\w+)", lambda use: f"getvariable('{use[1]}')" if use[1] in step.parameters else use[0], step.sql
        )

    def _parameter(self, name: str) -> object:
        if name == "start_month":
            return self.workspace.history.first_month(self.stage.name)
        if name in self._given:
            return self._given[name]
        if path := next((path for path in self.stage.other_settings if path.endswith(f".{name}")), None):
            return _plain(attrgetter(path)(self.workspace.settings))
        section = self.workspace.settings.section(self.stage.settings)
        return _plain(getattr(section if hasattr(section, name) else self.workspace.settings, name))

    def _call(self, step: FunctionStep) -> Any:
        return step.function(**{name: self._argument(name, kind) for name, kind in arguments_of(step.function).items()})

    def _argument(self, name: str, kind: Any) -> object:
        if name in self._fits:
            return self._fits[name]
        if kind is Columns:
            return column_types(self.db, relation_name(name))
        if names_a_relation(kind):
            # In one order, so that no result depends on the order in which DuckDB's threads finished.
            return self.db.execute(f"from {relation_name(name)} order by all").df()
        if kind is Connection:
            return self.db
        return self.workspace.settings if kind is Settings else self.workspace.settings.section(kind)

    def _put(self, name: str, rows: "pd.DataFrame | Iterable[Any]", types: Mapping[str, str]) -> None:
        """Make a table from frames, or from a few tuples or mappings. NaN, and what a mapping lacks, is NULL."""
        import pandas as pd

        parts = [rows] if isinstance(rows, pd.DataFrame) else list(rows)
        if parts and isinstance(parts[0], pd.DataFrame):
            rows = pd.concat(parts)
        else:
            rows = pd.DataFrame(parts, columns=list(types), dtype=object)
            rows = rows.where(rows.notna(), None)
        columns = ", ".join(f"{identifier(column)} {kind}" for column, kind in types.items())
        self.db.execute(f"create or replace table {name} ({columns})")
        if len(rows):
            self.db.register("incoming", rows[list(types)])
            self.db.execute(f"insert into {name} select * from incoming")
            self.db.unregister("incoming")


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return {name: _plain(field) for name, field in value}
    if isinstance(value, Mapping):
        return [{"key": key, "value": _plain(item)} for key, item in value.items()]
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
