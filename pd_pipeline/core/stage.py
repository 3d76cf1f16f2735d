"""The one declaration of a method, or of a stage that the methods build on or that builds on them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

from pd_pipeline.core.explanation import Block, Case, Grid
from pd_pipeline.core.graph import Graph, sql_files
from pd_pipeline.core.highlights import Finding, KeyFigures
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.pds import Pds
from pd_pipeline.core.runner import Runner
from pd_pipeline.core.schema import Table
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.settings.base import Section
from pd_pipeline.core.workspace import Workspace

if TYPE_CHECKING:
    from pd_pipeline.core.canvas import Chart


@dataclass(frozen=True, kw_only=True, eq=False)
class Stage:
    """What is computed and stored together, month by month.

    Its steps are the files in `sql/<name>/`, or in `sql/<folder>/`; the files that it has `borrowed` from other
    folders; and the functions in `<package>.steps`. Its pictures are `<package>.charts.CHARTS`. Those two modules are
    imported when they are needed, so that a declaration stays cheap. Where a shared step reads a name that differs
    from stage to stage, `supplies` says which of its own steps that is.

    Each of `tables` is published, and has a step of its name. `working_tables` are stored but not published. Rows of
    other months than those asked for, and undeclared columns, are left out. `looks_back` says how many months back
    another stage's table is read too: 12 adds the same month of the year before. `remembers` says how many months
    `earlier.` has of one of its own tables, where that is not all. `other_settings` names the keys of other sections
    that it reads, such as "behaviour.inactive_months"; a step has that one as `$inactive_months`.

    Of a closed month before those in hand, it reads the `signed` tables as they were signed off. `assets` are the
    tables that people ask for by name, which Dagster shows on their own. A stage that carries rows forward begins
    with the earliest stage that it reads, or with the one that it `starts_with`.
    """

    name: str
    label: str
    description: str
    package: str
    settings: type[Section]
    tables: tuple[Table, ...]
    has_inputs: Callable[[Workspace], bool]
    working_tables: tuple[Table, ...] = ()
    folder: str | None = None
    borrowed: tuple[str, ...] = ()
    supplies: Mapping[str, str] = field(default_factory=dict)
    looks_back: Callable[[Settings, str], Iterable[int]] = lambda settings, table: ()
    remembers: Callable[[Settings, str], int | None] = lambda settings, table: None
    other_settings: tuple[str, ...] = ()
    signed: tuple[str, ...] = ()
    starts_with: str | None = None
    assets: tuple[str, ...] = ()
    months_per_batch: int = 60
    # How much wider its working rows are than most stages', so that a large book's batches must be that much shorter.
    row_width: int = 1
    about: str = ""
    figures: KeyFigures | None = None
    attention: Callable[[MonthView], Iterable[Finding]] = lambda view: ()

    @property
    def stored_tables(self) -> tuple[Table, ...]:
        return self.tables + self.working_tables

    def table(self, name: str) -> Table:
        return {table.name: table for table in self.stored_tables}[name]

    @cached_property
    def graph(self) -> Graph:
        outputs = [table.name for table in self.stored_tables]
        return Graph(
            [*self.borrowed, *sql_files(self.folder or self.name)], self._module("steps"), outputs, self.supplies
        )

    @property
    def feeds_read(self) -> list[str]:
        return self.graph.feeds

    @property
    def charts(self) -> Mapping[str, "Chart"]:
        return getattr(self._module("charts"), "CHARTS", {})

    def run(self, workspace: Workspace) -> None:
        """Leave a table or view for each stored table in the workspace's database."""
        Runner(self, workspace).run()

    def _module(self, name: str) -> ModuleType | None:
        return import_module(f"{self.package}.{name}") if find_spec(f"{self.package}.{name}") else None


@dataclass(frozen=True, kw_only=True, eq=False)
class Method(Stage):
    """A stage that the summary, the backtest, the report and `explain` know by this declaration alone.

    `pds` says how it gives entities a PD, if it does. In the report, `about` introduces it, `attention` says what a
    committee should hear of it first, and `listings` gives tables by their headings. `explain` shows how it came to
    one result; `subjects` is a query for each (month, id) that it can explain beside those in `pds`.
    """

    explain: Callable[[Case], Iterator[Block]]
    pds: Pds | None = None
    listings: Callable[[MonthView, Settings], Mapping[str, Grid]] = lambda view, settings: {}
    subjects: str | None = None

    @property
    def challenger(self) -> str | None:
        """The table `<name>_challenger`, if the method can pin a model and sets the newest fit beside it."""
        return next((table.name for table in self.tables if table.name == f"{self.name}_challenger"), None)
