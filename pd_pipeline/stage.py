"""What the engine needs to know of a method, or of a step that builds on the methods."""

from collections.abc import Callable
from dataclasses import dataclass

from pd_pipeline.schema import Table
from pd_pipeline.workspace import Workspace


@dataclass(frozen=True)
class Stage:
    """One monthly asset.

    `compute` leaves in the workspace a table or view for each of `tables`, holding the rows of `workspace.months`;
    other months and undeclared columns are ignored. It may read only `feeds`, the top-level settings, its own section
    of them and the results of the `upstream` stages, because a month is computed again only when those change.
    Heavy libraries are imported inside `compute`, so that declaring a stage stays cheap.
    `large_tables` may have millions of rows, and a query for one month of them does not read the others. Those
    that are `two_part_tables` are also there as `<table>_keys`, with the columns that every month repeats, and
    `<table>_facts`, with the rest; both have a column `key_no`, by which they join.
    """

    name: str
    description: str
    feeds: tuple[str, ...]
    tables: tuple[Table, ...]
    has_inputs: Callable[[Workspace], bool]
    compute: Callable[[Workspace], None]
    upstream: tuple[str, ...] = ()
    months_per_batch: int = 60
    large_tables: tuple[str, ...] = ()
    two_part_tables: tuple[str, ...] = ()

    def table(self, name: str) -> Table:
        return {table.name: table for table in self.tables}[name]
