"""A project of the first release may use the name of a newer standard column for something of its own."""

from pd_pipeline.core.database import column_types, connect, empty_rows
from pd_pipeline.core.statements import statements_query
from pd_pipeline.feeds.tables import STATEMENTS


def test_an_attribute_is_not_hidden_by_the_empty_statement_column_of_its_name():
    db = connect()
    db.execute("create schema input; create table input.entities as select 'A' as entity_id, 5.0::double as cash")
    db.execute(f"create table statement_versions as {empty_rows(STATEMENTS)}")
    db.execute("insert into statement_versions (entity_id, total_assets) values ('A', 20)")
    columns = [column_types(db, name) for name in ("statement_versions", "input.entities")]
    query = statements_query(db, {"liquid": "cash / total_assets"}, *columns)
    assert db.execute(f"select liquid from ({query})").fetchall() == [(0.25,)]
