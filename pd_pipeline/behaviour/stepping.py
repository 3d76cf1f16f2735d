"""Following facilities and customers from month to month.

A month's rows take little memory, and the tables come out in the order of their months, so that one month can be read
without the others. Each month's customers are worked out beside the next month's facilities. A month's rows are
put in one table before they are grouped, since DuckDB would group the parts of a union apart and merge them.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from pd_pipeline.behaviour.periods import Span, month_start
from pd_pipeline.database import read_sql
from pd_pipeline.months import month_end
from pd_pipeline.parallel import one_thread_a_query
from pd_pipeline.workspace import Workspace


def step_through_months(workspace: Workspace, span: Span) -> None:
    """Make `facility_months` and `customer_months` from `observations` and `customers`."""
    first = min(max(span.first, span.earliest), span.last)
    period_months = workspace.settings.behaviour.period_months
    workspace.create("behaviour/facility_pasts", first_day=month_start(first), period_months=period_months)
    workspace.create("behaviour/customer_pasts")
    for level in ("facility", "customer"):
        workspace.db.execute(f"create view {level}_state as from {level}_pasts")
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
    first_day = month_start(number)
    workspace.create("behaviour/facility_rows", first_day=first_day, last_day=month_end(first_day))
    workspace.create("behaviour/facility_month", month_no=number)
    _keep(workspace, "facility_months", is_first)
    if is_first:
        workspace.view("behaviour/facility_state")


def _step_customers(workspace: Workspace, number: int, is_first: bool) -> None:
    workspace.create("behaviour/customer_rows", month_no=number)
    workspace.create("behaviour/customer_month", month_no=number)
    _keep(workspace, "customer_months", is_first, inactive_months=workspace.settings.behaviour.inactive_months)
    if is_first:
        workspace.db.execute("create or replace view customer_state as from customer_month")


def _keep(workspace: Workspace, table: str, is_first: bool, **parameters: object) -> None:
    command = f"create table {table} as" if is_first else f"insert into {table}"
    workspace.db.execute(f"{command} {read_sql(f'behaviour/{table}')}", parameters)
