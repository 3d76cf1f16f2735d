"""Following facilities and customers from month to month.

A month's rows take little memory, and the tables come out in the order of their months, so that one month can be read
without the others. Each month's customers are worked out beside the next month's facilities. A month's rows are
put in one table before they are grouped, since DuckDB would group the parts of a union apart and merge them.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from pd_pipeline.core.database import read_sql
from pd_pipeline.core.months import month_end
from pd_pipeline.core.parallel import one_thread_a_query
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour.periods import Span, month_start
from pd_pipeline.methods.behaviour.settings import BehaviourSettings


def step_through_months(workspace: Workspace, span: Span) -> None:
    """Make `facility_months` and `customer_months` from `observations` and `customers`."""
    first = min(max(span.first, span.earliest), span.last)
    period_months = workspace.settings.section(BehaviourSettings).period_months
    workspace.create("behaviour/facility_pasts", first_day=month_start(first), period_months=period_months)
    workspace.create("behaviour/customer_pasts")
    for level in ("facility", "customer"):
        workspace.db.execute(read_sql(f"behaviour/{level}_months"))
    with one_thread_a_query(workspace.db), workspace.db.cursor() as cursor, ThreadPoolExecutor(1) as beside:
        second = replace(workspace, db=cursor)
        customers: Future[None] | None = None
        for number in range(first, span.last + 1):
            _step_facilities(workspace, number, number == first)
            if customers:
                customers.result()
            customers = beside.submit(_step_customers, second, number, number == first)
        if customers:
            customers.result()


def _step_facilities(workspace: Workspace, number: int, is_first: bool) -> None:
    days = {"first_day": month_start(number), "last_day": month_end(month_start(number))}
    workspace.create("behaviour/facility_rows", month_no=number, is_first=is_first, **days)
    _add_month(workspace, "facility", month_no=number)


def _step_customers(workspace: Workspace, number: int, is_first: bool) -> None:
    workspace.create("behaviour/customer_rows", month_no=number, is_first=is_first)
    _add_month(
        workspace,
        "customer",
        month_no=number,
        inactive_months=workspace.settings.section(BehaviourSettings).inactive_months,
    )


def _add_month(workspace: Workspace, level: str, **parameters: object) -> None:
    workspace.db.execute(f"insert into {level}_months by name {read_sql(f'behaviour/{level}_month')}", parameters)
