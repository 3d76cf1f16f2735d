"""A customer's risk profile: all that the model reads of it. Customers with the same profile are scored once."""

from pd_pipeline.core.database import identifier, literal
from pd_pipeline.core.errors import InputError, suggestion
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.ledger.settings import LedgerSettings
from pd_pipeline.methods.behaviour.default_model.factors import factors_of
from pd_pipeline.methods.behaviour.scorecards import form_of
from pd_pipeline.methods.behaviour.settings import BehaviourSettings

# They say where a row came from or when it holds, and nothing about the customer.
_BOOKKEEPING = {"entity_id", "facility_id", "statement_id", "source_file", "source_line", "other_sources"}


@step(reads=("largest_loans", "scored_customers", "borrower_statements", "entity_values"), view=True)
def customer_attributes(
    settings: BehaviourSettings, input_facility_versions: Columns, input_delinquency: Columns, statements: Columns
) -> Query:
    """One row per month and scored customer, with the named attributes as JSON. A loan's are of its largest loan."""
    if not settings.attributes:
        return Query("select null::date as month, null::varchar as entity_id, null::varchar as attributes where false")
    sources = {"terms": input_facility_versions, "tape": input_delinquency, "statements": statements}
    found = dict(_value(name, sources) for name in settings.attribute_names)
    values = ", ".join(f"{literal(name)}, {value}" for name, value in zip(settings.attribute_names, found, strict=True))
    joins = {
        "terms": """left join input.facility_versions as terms on loans.entity_id = terms.entity_id
            and loans.facility_id = terms.facility_id and loans.month between terms.holds_from and terms.holds_until""",
        "tape": """asof left join input.delinquency as tape on loans.entity_id = tape.entity_id
            and loans.facility_id = tape.facility_id and last_day(loans.month) >= tape.as_of_date""",
        "statements": """left join borrower_statements as latest
            on scored.month = latest.month and scored.entity_id = latest.entity_id
            left join statements on latest.statement_id = statements.statement_id
            left join entity_values on scored.entity_id = entity_values.entity_id
            and scored.month between entity_values.holds_from and entity_values.holds_until""",
    }
    return Query(
        f"""select scored.month, scored.entity_id, json_object({values})::varchar as attributes
        from scored_customers as scored
        left join largest_loans as loans on scored.month = loans.month and scored.entity_id = loans.entity_id
        {" ".join(join for source, join in joins.items() if source in found.values())}"""
    )


def _value(name: str, sources: dict[str, Columns]) -> tuple[str, str]:
    """SQL for an attribute as a number or as lower-case text, and the first source that has it."""
    known = {
        column.lower(): (source, kind)
        for source, columns in reversed(sources.items())
        for column, kind in columns.items()
        if column not in _BOOKKEEPING
    }
    if name not in known:
        raise InputError(
            f"pd.toml, behaviour.attributes: no column of facilities, delinquency, entities or statements, and no "
            f"ratio, is named {name!r}.{suggestion(name, known)}"
        )
    (source, kind), column = known[name], identifier(name)
    if form_of(kind) == "day":
        raise InputError(f"pd.toml, behaviour.attributes: {name!r} is a date. An attribute is a number or a category.")
    value = f"{source}.{column}"
    if source == "statements":
        # An attribute of the entity is today's, and not that of the day on which its statement became known.
        value = f"coalesce(entity_values.{column}, {value})"
    if form_of(kind) == "number":
        return f"if(isfinite({value}::double), {value}::double, null)", source
    return f"nullif(lower(trim({value}::varchar)), '')", source


@step(reads=("scored_customers", "customer_loans", "customer_attributes"))
def profiled_customers(settings: BehaviourSettings, ledger: LedgerSettings) -> Query:
    """One row per row of `scored_customers`, with its risk profile. One that has never borrowed counts as prompt."""
    factors, levels = factors_of(settings, ledger), []
    for factor in factors:
        test = "<=" if factor.higher_is_safer else ">"
        passed = " + ".join(f"({factor.column} {test} {bound!r})::tinyint" for bound in factor.bounds)
        levels.append(f"coalesce({passed or 0}, {-1 if factor.may_be_unknown else 0})::tinyint as {factor.level}")
    parts = ", ".join([*(factor.level for factor in factors), "loan_to_value, interest_rate, dated_loans, attributes"])
    return Query(
        f"""select *, {", ".join(levels)}, concat_ws(' ', level_days_past_due, collateral_index) as curve,
            (hash(curve, {parts}) >> 1)::bigint as profile_id
        from scored_customers
        left join customer_loans using (month, entity_id)
        left join customer_attributes using (month, entity_id)"""
    )
