"""The staging steps that add attributes and `[ratios]` to the statements, whose columns the user names."""

from collections.abc import Mapping

from pd_pipeline.core.database import Connection, identifier
from pd_pipeline.core.ratios import YEAR_AGO, parse_ratios, with_ratios
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.steps import Columns, Query, step

# What a query from `statements_query` reads beside `statement_versions` and `input.entities`.
FURTHER_READS = ("year_ago",)
# Projects may have these as attributes of `entities`, from before they were standard statement columns.
_ALSO_ATTRIBUTES = (
    *("loans_construction", "past_due_30_89", "other_real_estate_owned", "cash", "core_deposits"),
    *("uninsured_deposits", "unrealised_losses", "interest_expense", "insured_deposit_share"),
)


@step(reads=FURTHER_READS)
def statements(db: Connection, settings: Settings, statement_versions: Columns, input_entities: Columns) -> Query:
    """One row per version of a statement, with the entity's attributes and the ratios."""
    return statements_query(db, settings.ratios, statement_versions, input_entities)


@step(reads=FURTHER_READS)
def entity_values(db: Connection, settings: Settings, statement_versions: Columns, input_entities: Columns) -> Query:
    """One row per listed entity, with the columns of `statements` as they are without any statement."""
    blank = "(select entity_id from input.entities union all by name (from statement_versions limit 0))"
    return statements_query(db, settings.ratios, statement_versions, input_entities, blank)


def statements_query(
    db: Connection,
    expressions: Mapping[str, str],
    columns: Columns,
    attributes: Columns,
    rows: str = "statement_versions",
) -> Query:
    """The statements with these ratios, in their order. A stage that has ratios of its own calls this."""
    ratios = parse_ratios(db, expressions)
    used = {name for ratio in ratios for name in ratio.columns}
    earlier = [name for name in columns if name + YEAR_AGO in used and name + YEAR_AGO not in columns]
    from_entities = ", ".join(
        f"coalesce(try_cast(versions.{name} as {attributes[name]}), entities.{name}) as {name}"
        for name in _ALSO_ATTRIBUTES
        if name in attributes and name in columns
    )
    selected = [
        f"versions.* replace ({from_entities})" if from_entities else "versions.*",
        *(f"entities.{identifier(name)}" for name in attributes if name not in columns),
        *(f"earlier.{identifier(name)} as {identifier(name + YEAR_AGO)}" for name in earlier),
    ]
    query = f"select {', '.join(selected)} from {rows} as versions"
    query += " left join input.entities as entities on versions.entity_id = entities.entity_id"
    if earlier:
        query += " left join year_ago on versions.statement_id = year_ago.statement_id"
        query += " left join statement_versions as earlier on year_ago.earlier_id = earlier.statement_id"
    return Query(with_ratios(db, query, ratios))
