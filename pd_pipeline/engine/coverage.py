"""What takes a look at the data or the steps to learn. It is kept in the store until inputs or settings change."""

from collections.abc import Iterable, Sequence
from datetime import date

from pydantic import BaseModel

from pd_pipeline.core.database import column_types, create_view, empty_rows
from pd_pipeline.core.ratios import parse_ratios
from pd_pipeline.core.runner import Runner
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.engine.arrivals import Deliveries, deliveries_of
from pd_pipeline.engine.dependencies import Dependencies, dependencies_of
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.stages import STAGES, chosen_stages, owner_of
from pd_pipeline.feeds.checks.tapes import TapeMonth, short_tapes, tape_months
from pd_pipeline.methods.registry import METHODS


class Coverage(BaseModel):
    """`stages` are those that have their inputs, `covered` the first and last month, and `columns` each feed's."""

    stages: dict[str, Dependencies]
    covered: tuple[date, date] | None
    columns: dict[str, dict[str, str]]
    deliveries: list[Deliveries]
    short_tapes: list[TapeMonth]


class _NoResults:
    """The history in which a stage is asked whether it has inputs."""

    def __init__(self, methods: Sequence[str]) -> None:
        self.methods = methods

    def table(self, table: str, months: Iterable[date]) -> str:
        return empty_rows(owner_of(table).table(table))

    def earlier(self, table: str, month: date, back: int | None = None) -> str:
        return self.table(table, [])

    def approved(self, table: str) -> str:
        return self.table(table, [])

    def first_month(self, stage: str) -> date:
        return date.max


def find_coverage(inputs: Inputs) -> Coverage:
    settings = inputs.store.project.settings
    stages: dict[str, Dependencies] = {}
    with inputs.connect() as db:
        columns = {feed: column_types(db, f"input.{feed}") for feed in inputs.loads}

        def workspace() -> Workspace:
            """Whatever the stage before it made there is gone."""
            db.execute("rollback; begin")
            return Workspace(db, settings, [], _NoResults([name for name in stages if name in METHODS]))

        db.execute("begin")
        _check_ratios(workspace())
        for name in chosen_stages(settings):
            if STAGES[name].has_inputs(workspace()):
                stages[name] = dependencies_of(STAGES[name], settings)
                stages[name].upstream = [other for other in stages[name].upstream if other in stages]
        tapes = short_tapes(tape_months(db, inputs.store.project, inputs.loads))
    deliveries = deliveries_of(inputs, {feed for needs in stages.values() for feed in needs.feeds})
    return Coverage(stages=stages, covered=inputs.covered(), columns=columns, deliveries=deliveries, short_tapes=tapes)


def _check_ratios(workspace: Workspace) -> None:
    """Raise for a faulty ratio, also where no method would use it. Its names count once there is data."""
    parse_ratios(workspace.db, workspace.settings.ratios)
    if workspace.settings.ratios and (workspace.has_rows("statements") or workspace.has_rows("entities")):
        create_view(workspace.db, "input.statement_versions", "from input.statements limit 0")
        Runner(STAGES["ledger"], workspace).run("statements")
