"""The staging steps that add attributes and `[ratios]` to the statements, whose columns the user names."""

from collections.abc import Mapping

from pd_pipeline.core.database import Connection, identifier
from pd_pipeline.core.ratios import YEAR_AGO, parse_ratios, with_ratios
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.steps import Columns, Query, step

# What a query from `statements_query` reads beside `statement_versions` and `input.entity_versions`.
FURTHER_READS = ("year_ago",)
# Projects may have these as attributes of `entities`, from before they were standard statement columns.
_ALSO_ATTRIBUTES = (
    *("loans_construction", "past_due_30_89", "other_real_estate_owned", "cash", "core_deposits"),
    *("uninsured_deposits", "unrealised_losses", "interest_expense", "insured_deposit_share"),
    *("sales", "cost_of_sales", "ebit", "ebitda", "depreciation", "current_assets", "current_liabilities"),
    *("inventory", "receivables", "long_term_debt", "retained_earnings", "market_value"),
)
# These say when a row of the list holds, and nothing about the entity.
_DATES_OF_A_VERSION = ("valid_from", "holds_from", "holds_until")


@step(reads=FURTHER_READS)
def statements(
    db: Connection, settings: Settings, statement_versions: Columns, input_entity_versions: Columns
) -> Query:
    """One row per version of a statement, with the ratios and the attributes that held when it became known."""
    return statements_query(db, settings.ratios, statement_versions, input_entity_versions)


@step(reads=FURTHER_READS, view=True)
def entity_values(
    db: Connection, settings: Settings, statement_versions: Columns, input_entity_versions: Columns
) -> Query:
    """One row per version of a listed entity, with the columns of `statements` as they are without any statement.

    The row holds from `holds_from` to `holds_until`.
    """
    versions = "select entity_id, holds_from, holds_until from input.entity_versions"
    blank = f"({versions} union all by name (from statement_versions limit 0))"
    return statements_query(db, settings.ratios, statement_versions, input_entity_versions, blank, "holds_from")


def statements_query(
    db: Connection,
    expressions: Mapping[str, str],
    columns: Columns,
    attributes: Columns,
    rows: str = "statement_versions",
    day: str = "known_date",
) -> Query:
    """The statements with these ratios, and the attributes of their `day`. A stage with its own ratios calls this."""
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
        *(f"entities.{identifier(name)}" for name in attributes if name not in (*columns, *_DATES_OF_A_VERSION)),
        *(f"earlier.{identifier(name)} as {identifier(name + YEAR_AGO)}" for name in earlier),
    ]
    query = f"select {', '.join(selected)} from {rows} as versions"
    query += " left join input.entity_versions as entities on versions.entity_id = entities.entity_id"
    query += f" and versions.{day} between entities.holds_from and entities.holds_until"
    if earlier:
        query += " left join year_ago on versions.statement_id = year_ago.statement_id"
        query += " left join statement_versions as earlier on year_ago.earlier_id = earlier.statement_id"
    return Query(with_ratios(db, query, ratios))
