"""Segments: banks classed by the signs of their cash flows and ranked by net cash flow."""

from pd_pipeline.database import column_types, identifier, scalar
from pd_pipeline.errors import InputError
from pd_pipeline.months import add_months, month_range
from pd_pipeline.ratios import parse_ratios, with_ratios
from pd_pipeline.segments.tables import TABLES
from pd_pipeline.stage import Stage
from pd_pipeline.workspace import Workspace

FLOWS = ("operating_cash_flow", "investing_cash_flow", "financing_cash_flow")


def has_inputs(workspace: Workspace) -> bool:
    reported = [f"{flow} is not null" for flow in FLOWS if flow not in workspace.settings.ratios]
    return bool(scalar(workspace.db, f"select 1 from input.statements where {' and '.join(reported) or True} limit 1"))


def compute(workspace: Workspace) -> None:
    settings = workspace.settings.segments
    history = {
        past for month in workspace.months for past in month_range(add_months(month, -settings.window_months), month)
    }
    workspace.create("common/months", "history_months", months=sorted(history))
    columns = workspace.create_statements()
    workspace.create_scope(settings.kinds, FLOWS, "history_months")
    for source, name in (("statements", "statement_governance"), ("input.entities", "entity_governance")):
        value = "governance" if "governance" in column_types(workspace.db, source) else "null"
        workspace.db.execute(
            f"create or replace view {name} as select *, {value}::varchar as analyst_view from {source}"
        )

    workspace.create(
        "segments/class_definitions",
        upper_pds=[segment.upper_pd for segment in settings.classes],
        rules=[segment.rule for segment in settings.classes],
        stabilities=[segment.stability for segment in settings.classes],
        governances=[segment.governance for segment in settings.classes],
    )
    workspace.create("segments/cash_flows")
    workspace.create("segments/bank_months")
    _apply_rules(workspace, list(columns))
    workspace.create(
        "segments/bank_classes",
        default_class=len(settings.classes),
        governances=list(settings.governance_caps),
        caps=list(settings.governance_caps.values()),
    )
    workspace.create("segments/segment_transitions")
    workspace.create("segments/segment_classes", window_months=settings.window_months)
    workspace.create("segments/segment_ranks")


def _apply_rules(workspace: Workspace, statement_columns: list[str]) -> None:
    """Make the view `rule_results`: `bank_months` with a list of whether each rule is met, the worst class's first."""
    db = workspace.db
    own = column_types(db, "bank_months")
    further = "".join(f", statements.{identifier(name)}" for name in statement_columns if name not in own)
    query = f"select bank_months.*{further} from bank_months left join statements using (statement_id)"
    results: list[str] = []
    for number, segment in enumerate(workspace.settings.segments.classes[1:-1], start=2):
        name = f"rule of class {number}"
        try:
            rules = parse_ratios(db, {name: segment.rule or ""})
            extended = with_ratios(db, query, rules)
            if db.execute(f"describe select {rules[0].sql} from ({query})").fetchall()[0][1] != "BOOLEAN":
                raise rules[0].error("it must be a condition, such as net_cash_flow <= 0.")
        except InputError as error:
            raise InputError(str(error).replace(f"ratios.{name}", f"segments.classes[{number}].rule")) from None
        query = extended
        results.insert(0, f"{identifier(name)} = 1")
    selected = ", ".join(map(identifier, own))
    db.execute(
        f"create or replace view rule_results as select {selected}, [{', '.join(results)}]::boolean[] as rules_met"
        f" from ({query})"
    )


STAGE = Stage(
    name="segments",
    description="Each bank's cash-flow class, rank and PD index, and the moves between classes, per month.",
    feeds=("entities", "statements", "defaults"),
    tables=TABLES,
    has_inputs=has_inputs,
    compute=compute,
)
