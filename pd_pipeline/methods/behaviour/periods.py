"""Which periods each month's sample window holds, and which of them must be counted from the feeds."""

from dataclasses import dataclass
from datetime import date

from pd_pipeline.core.database import empty_rows
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour.settings import BehaviourSettings
from pd_pipeline.methods.behaviour.tables import BEHAVIOUR_PD, ELEMENT_PD, TRANSITION_MATRIX


def month_number(month: date) -> int:
    """Months since January of year 0, as in sql/behaviour/month_number.sql."""
    return month.year * 12 + month.month - 1


def month_start(number: int) -> date:
    return date(number // 12, number % 12 + 1, 1)


@dataclass(frozen=True)
class Span:
    """Month numbers: the data starts at `earliest`, and updates are worked out from `first` to `last`."""

    earliest: int
    first: int
    last: int


def window(settings: BehaviourSettings, month: date, earliest: int) -> list[int]:
    """The first months of the latest whole periods, less those that ended before the data began."""
    length = settings.period_months
    end = (month_number(month) + 1) // length * length
    periods = range(end - settings.window_months // length * length, end, length)
    return [period for period in periods if period + length > earliest]


def plan(workspace: Workspace, earliest: int, reuse: bool) -> Span:
    """Make the table `windows`, and a view `stored_<table>` over the periods before the span that is returned."""
    settings = workspace.settings.section(BehaviourSettings)
    length = settings.period_months
    pairs = [(month, period) for month in workspace.months for period in window(settings, month, earliest)]
    workspace.create(
        "behaviour/windows",
        months=[month for month, _ in pairs],
        periods=[period for _, period in pairs],
        period_months=length,
    )
    numbers = [month_number(month) for month in workspace.months]
    first = min(numbers) // length * length
    closing = {period: month_start(period + length - 1) for _, period in sorted(pairs) if period < first}
    stored = workspace.history.stored("behaviour", BEHAVIOUR_PD.name, list(closing.values()))[1] if reuse else []
    first = min((period for period, month in closing.items() if month not in stored), default=first)
    reused = [month for period, month in closing.items() if period < first]
    for table in (BEHAVIOUR_PD, ELEMENT_PD, TRANSITION_MATRIX):
        query, found = workspace.history.stored("behaviour", table.name, reused) if reused else (empty_rows(table), [])
        if len(found) < len(reused):  # Another run has just removed some.
            return plan(workspace, earliest, reuse=False)
        workspace.db.execute(f"create or replace view stored_{table.name} as {query}")
    return Span(earliest, first, max(numbers))
