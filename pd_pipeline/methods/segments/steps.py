"""The steps that depend on the user's own columns and rules."""

from pd_pipeline.core.database import Connection, identifier
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.ratios import parse_ratios, with_ratios
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.methods.segments.settings import SegmentSettings


def _with_analyst_view(relation: str, columns: Columns) -> Query:
    return Query(
        f"select *, {'governance' if 'governance' in columns else 'null'}::varchar as analyst_view from {relation}"
    )


@step(view=True)
def statement_governance(statements: Columns) -> Query:
    """One row per statement, with its `governance` if the user has such a column."""
    return _with_analyst_view("statements", statements)


@step(view=True)
def entity_governance(input_entity_versions: Columns) -> Query:
    """One row per version of a listed entity, with its `governance` if the user has such a column."""
    return _with_analyst_view("input.entity_versions", input_entity_versions)


@step(view=True)
def rule_results(db: Connection, settings: SegmentSettings, bank_months: Columns, statements: Columns) -> Query:
    """One row per month and bank, with a list of whether it meets each class's rule, the worst class's first."""
    further = "".join(f", statements.{identifier(name)}" for name in statements if name not in bank_months)
    query = f"select bank_months.*{further} from bank_months left join statements using (statement_id)"
    results: list[str] = []
    for number, segment in enumerate(settings.classes[1:-1], start=2):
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
    selected = ", ".join(map(identifier, bank_months))
    return Query(f"select {selected}, [{', '.join(results)}]::boolean[] as rules_met from ({query})")
