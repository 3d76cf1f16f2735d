"""From the feeds to credit updates, per month and per period."""

from pd_pipeline.core.database import read_sql, scalar
from pd_pipeline.core.months import month_end
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour import rules
from pd_pipeline.methods.behaviour.periods import Span, month_number, month_start, plan
from pd_pipeline.methods.behaviour.settings import BehaviourSettings
from pd_pipeline.methods.behaviour.stepping import step_through_months

_MACROS = ("month_number", "month_start", "exact_sum", "storable_sum", "row_stamp", "settles", "is_event")


def set_variables(workspace: Workspace, **values: object) -> None:
    """Give the working views their constants. No result table's view reads one."""
    for name, value in values.items():
        workspace.db.execute(f"set variable {name} = $value", {"value": value})


def event_rank(settings: BehaviourSettings) -> int:
    return settings.event_rank or max(rules.defined_ranks(settings))


def create_updates(workspace: Workspace, reuse: bool = True) -> Span:
    """Make `credit_updates`, `monthly_updates`, `period_updates`, `customers` and `customer_scope`.

    With `reuse`, periods whose counts are stored are not worked out again.
    """
    settings = workspace.settings.section(BehaviourSettings)
    kinds = None if settings.kinds is None else [kind.lower() for kind in settings.kinds]
    last = max(workspace.months)
    set_variables(workspace, settlement_tolerance=settings.settlement_tolerance)
    for macro in _MACROS:
        workspace.db.execute(read_sql(f"behaviour/{macro}"))
    workspace.create("behaviour/wanted_months", event_rank=event_rank(settings))
    earliest = scalar(workspace.db, read_sql("behaviour/earliest_month"), {"kinds": kinds})
    span = plan(workspace, month_number(last) + 1 if earliest is None else earliest, reuse)

    _view_observations(workspace, span, kinds)
    workspace.create("behaviour/customers", kinds=kinds)
    step_through_months(workspace, span)
    for table in ("ledger", "statuses", "split_entries", "open_instalments"):
        workspace.db.execute(f"drop table {table}")
    for step in ("customer_scope", "credit_updates_keys", "credit_updates_facts", "monthly_updates"):
        workspace.view(f"behaviour/{step}")
    workspace.db.execute("create view credit_updates as from credit_updates_facts natural join credit_updates_keys")
    if settings.period_months == 1:
        workspace.view("behaviour/monthly_updates", "period_updates")
    else:
        workspace.create("behaviour/longer_period_updates", "period_updates", period_months=settings.period_months)
    return span


def _view_observations(workspace: Workspace, span: Span, kinds: list[str] | None) -> None:
    settings = workspace.settings.section(BehaviourSettings)
    last_day = month_end(month_start(span.last))
    anchor_day = month_start(max(span.first - settings.period_months, 12))
    set_variables(workspace, days_cap=rules.days_cap(settings))
    workspace.create("behaviour/ranks", ranks=rules.rank_list(settings))
    workspace.create(
        "behaviour/variants",
        prune=span.first > span.earliest and rules.ranks_every_instalment(settings),
        anchor_day=anchor_day,
        first_day=month_start(span.first),
        last_day=last_day,
        kinds=kinds,
    )
    workspace.create("behaviour/ledger", anchor_day=anchor_day, last_day=last_day)
    workspace.create("behaviour/statuses", last_day=last_day)
    workspace.create("behaviour/split_instalments")
    workspace.create("behaviour/split_entries")
    workspace.db.execute(read_sql("behaviour/drop_split_rows"))
    workspace.view("behaviour/entries")
    workspace.create("behaviour/open_instalments", last_month=span.last)
    workspace.create("behaviour/facility_spells")
    workspace.db.execute("create table later_spells as from facility_spells where from_month > 0")
    workspace.create(
        "behaviour/exceptions",
        close_on_write_off=settings.close_on_write_off,
        has_non_funded_rules=settings.non_funded_rules is not None,
    )
    workspace.view("behaviour/observations")
