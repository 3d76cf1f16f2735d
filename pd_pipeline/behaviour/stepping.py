"""Following facilities and customers from month to month.

One month's rows fit the processor's caches and any memory limit, and the tables come out in the order of their months,
so that a month can be read without the others.
"""

from pd_pipeline.behaviour.periods import Span, month_start
from pd_pipeline.months import month_end
from pd_pipeline.workspace import Workspace

_KEPT = "month_no, update_rank, previous_rank, after_gap, days_late, exposure"
_TABLES = {
    "facility_months": f"select facility, {_KEPT} from facility_month where active",
    "customer_months": f"select customer, {_KEPT}, previous_active_month from customer_month where active",
}


def step_through_months(workspace: Workspace, span: Span) -> None:
    """Make `facility_months` and `customer_months`, with a row per active month, from the view `observations`."""
    db = workspace.db
    first = min(max(span.first, span.earliest), span.last)
    period_months = workspace.settings.behaviour.period_months
    workspace.create("behaviour/facility_pasts", first_day=month_start(first), period_months=period_months)
    workspace.create("behaviour/customer_pasts")
    db.execute("create view facility_state as from facility_pasts; create view customer_state as from customer_pasts")
    for number in range(first, span.last + 1):
        first_day = month_start(number)
        last_day = month_end(first_day)
        workspace.create("behaviour/facility_month", month_no=number, first_day=first_day, last_day=last_day)
        workspace.create("behaviour/customer_month", month_no=number)
        for table, rows in _TABLES.items():
            db.execute(f"create table {table} as {rows}" if number == first else f"insert into {table} {rows}")
        if number == first:
            workspace.view("behaviour/facility_state")
            db.execute("create or replace view customer_state as from customer_month")
