"""From which month each row counts, where it takes other feeds to tell. The rules are in sql/dating."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pd_pipeline.core.database import Connection, column_types, identifier, literal, read_sql
from pd_pipeline.core.schema import Column, Table
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.tables.feed import SOURCE_COLUMNS, Feed
from pd_pipeline.feeds.tables.lists import ENTITIES, FACILITIES

HOLDS = (
    Column("holds_from", "date", "The first day of the first month at whose end the row holds."),
    Column("holds_until", "date", "The last day of the last such month."),
)
DATED_FEEDS = [feed for feed in FEEDS.values() if feed.dates and "entity_id" in feed.names]


@dataclass(frozen=True)
class DatedList:
    """`versions` is the table of its rows with their months. `ending` is a date that counts only once it has come."""

    feed: Feed
    versions: str
    ending: str

    @property
    def key(self) -> str:
        return ", ".join(name for name in self.feed.key if name != "valid_from")

    @property
    def table(self) -> Table:
        comment = f"The rows of `{self.feed.name}` in force. Join on `month between holds_from and holds_until`."
        key = tuple("holds_from" if name == "valid_from" else name for name in self.feed.key)
        return Table(self.versions, comment, key, self.feed.columns + HOLDS + SOURCE_COLUMNS)

    def values(self, db: Connection) -> list[str]:
        """The columns that say something about the entity or facility."""
        about_the_row = {"valid_from", *(column.name for column in HOLDS + SOURCE_COLUMNS)}
        return [name for name in column_types(db, f"input.{self.feed.name}") if name.lower() not in about_the_row]

    def changes(self, db: Connection, rows: str) -> str:
        """These rows without the dated ones that only repeat the one before, as most of a monthly list does."""
        values = ", ".join(map(identifier, self.values(db)))
        selected = f"{values}, valid_from, {', '.join(column.name for column in SOURCE_COLUMNS)}"
        at_month_ends = f"""from ({rows}) where valid_from is not null
            qualify valid_from = max(valid_from) over (partition by {self.key}, last_day(valid_from))"""
        before = f"lag(hash({values})) over (partition by {self.key} order by valid_from)"
        return f"""select {selected} from ({rows}) where valid_from is null union all
            select {selected} from ({at_month_ends}) qualify hash({values}) is distinct from {before}"""


# An entity holds from its first facility, so the facilities come first.
LISTS = (DatedList(FACILITIES, "facility_versions", "closed_date"), DatedList(ENTITIES, "entity_versions", "exit_date"))


def dated_rows(feed: Feed, rows: str) -> str:
    """Rows of a dated feed, with the columns of `first_rows`."""

    def if_it_has(column: str, value: str, kind: str = "date") -> str:
        return value if column in feed.names else f"null::{kind}"

    day = f"least({', '.join(feed.dates)})"
    balance_day = "least(due_date, paid_date)" if "amount_due" in feed.names else day
    return f"""select {literal(feed.name)} as feed, entity_id,
        {if_it_has("facility_id", "facility_id", "varchar")} as facility_id,
        {day} as first_date,
        {if_it_has("extract_date", "extract_date")} as first_extract,
        {if_it_has("amount_due", "if(amount_due >= 0, due_date, null)")} as first_due,
        {if_it_has("amount_outstanding", f"if(amount_outstanding is null, null, {balance_day})")} as first_balance
        from ({rows})"""


def dating_queries(rows: list[str], listed: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each table of the schema `input` that dates others, and its query. Each reads the ones before it.

    `rows` are queries from `dated_rows`, and `listed` has one from `DatedList.changes` for each list.
    """
    yield "first_rows", _reading("first_rows", dated_rows=" union all ".join(rows))
    for one in LISTS:
        known = read_sql("dating/first_known")
        yield one.versions, _reading(one.versions, listed=listed[one.feed.name], first_known=known)
    yield "schedule_starts", read_sql("dating/schedule_starts")


def _reading(name: str, **named: str) -> str:
    tables = ", ".join(f"{table} as not materialized ({query}\n)" for table, query in named.items())
    return f"with {tables} from ({read_sql(f'dating/{name}')}\n)"
