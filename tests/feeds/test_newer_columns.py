"""A project of the first release may use the name of a newer standard column for something of its own."""

from feeds.inbox import loaded

from pd_pipeline.core.database import column_types, connect, empty_rows
from pd_pipeline.core.statements import statements_query
from pd_pipeline.feeds.tables.statements import STATEMENTS


def test_an_attribute_is_not_hidden_by_the_empty_statement_column_of_its_name():
    db = connect()
    listed = "'A' as entity_id, 5.0::double as cash, date '0001-01-01' as holds_from, date '9999-12-01' as holds_until"
    db.execute(f"create schema input; create table input.entity_versions as select {listed}")
    db.execute(f"create table statement_versions as select *, null::date as known_date from ({empty_rows(STATEMENTS)})")
    db.execute("insert into statement_versions (entity_id, total_assets, known_date) values ('A', 20, '2024-03-31')")
    columns = [column_types(db, name) for name in ("statement_versions", "input.entity_versions")]
    query = statements_query(db, {"liquid": "cash / total_assets"}, *columns)
    assert db.execute(f"select liquid from ({query})").fetchall() == [(0.25,)]


def test_files_that_use_the_names_for_something_else_still_load(tmp_path):
    files = {
        "entities/a.csv": "entity_id,exit_date\nA,never\nB,soon\n",
        "statements/a.csv": "entity_id,statement_date,cash,core_deposits\nA,2024-03-31,tight,5\n",
        "defaults/a.csv": "entity_id,default_date,cured_date\nA,2024-01-02,01/02/2024\n",
        "delinquency/a.csv": "entity_id,facility_id,as_of_date,days_past_due,event,limit,arrears\n"
        "A,1,2024-03-31,0,phone call,-1,Y\nB,2,2024-03-31,0,closed,500,N\n",
        "payments/a.csv": "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid,extract_date\n"
        "A,1,2024-03-31,,5,,today\n",
    }
    inbox = loaded(tmp_path, files)
    assert inbox.rows("entities", "exit_date, exit_date_in_file") == [(None, "never"), (None, "soon")]
    assert inbox.rows("statements", "cash, cash_in_file, core_deposits") == [(None, "tight", 5)]
    assert inbox.column("defaults", "cured_date") == inbox.column("payments", "extract_date") == [None]
    assert inbox.rows("delinquency", 'event, "limit", arrears') == [(None, None, None), ("closed", 500, None)]
    for said in ("kept as cash_in_file", "line 2: 'phone_call' is not allowed", "Until then the column is not read"):
        assert said in inbox.problems
    assert "line 2: 'Y'" in loaded(tmp_path, {}, "[feeds.delinquency]\ncolumns = { arrears = 'arrears' }").refusal


def test_loans_keep_only_the_further_columns_that_are_listed(tmp_path):
    files = {
        "facilities/f.csv": "entity_id,facility_id,FICO Score,Investor,status\nada,L1,710,1,paid\n",
        "delinquency/d.csv": "entity_id,facility_id,as_of_date,days_past_due,score,status\nada,L1,2024-01-31,0,5,ok\n",
    }
    settings = "[feeds.facilities]\nfurther_columns = ['fico', 'investor']\ncolumns = { fico = 'FICO Score' }\n"
    inbox = loaded(tmp_path, files, settings + "[feeds.delinquency]\nfurther_columns = ['score', 'fico']")
    assert inbox.rows("facilities", "fico, investor") == [(710, 1)]
    assert inbox.column("delinquency", "score") == [5]
    assert [list(inbox.inputs.loads[feed].columns) for feed in ("facilities", "delinquency")] == [
        ["fico", "investor"],
        ["score"],
    ]


def test_a_series_may_be_dated_by_quarter_and_collateral_may_have_several_currencies(tmp_path):
    files = {
        "economy/e.csv": "series,date,value\ngrowth,2024Q1,1.5\ngrowth,2024-06,1.25\n",
        "collateral/c.csv": "entity_id,facility_id,as_of_date,value,currency\n"
        "a,1,2024-01-31,5,EUR\nb,2,2024-01-31,5,USD\n",
    }
    inbox = loaded(tmp_path, files)
    assert inbox.column("economy", "date::varchar") == ["2024-03-31", "2024-06-30"]
    assert "several currencies or units" not in inbox.problems
