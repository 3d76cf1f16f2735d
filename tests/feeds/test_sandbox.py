"""Users' SQL reads its own tables, and can reach or change nothing else."""

import duckdb
import pytest

from pd_pipeline.core.database import connect, parquet_scan
from pd_pipeline.core.sandbox import SandboxError, parse_expression, parse_script, parse_select, seal

REFUSED = [
    "use memory; detach warehouse; attach 'w.duckdb' as w; delete from w.pd_summary",
    "select 1; delete from t",
    "with gone as (delete from t returning *) select * from gone",
    "explain analyze delete from t",
    "copy t to 'out.csv'",
    "create table u as pivot t on a",
    "set memory_limit = '1TB'",
    "pragma enable_profiling",
    "from read_csv('notes.csv')",
    "select (select count(*) from \"READ_TEXT\"('notes.csv'))",
    "from query('from t')",
    "from enable_profiling(save_location = 'out.json')",
    "select json_serialize_plan('describe from read_csv(''notes.csv'')')",
    "pivot (from read_csv('notes.csv')) on a",
    "selec 1",
    "-- nothing",
]


@pytest.mark.parametrize("sql", REFUSED)
def test_anything_but_reading_is_refused(sql):
    with pytest.raises(SandboxError):
        parse_script(sql)
    with pytest.raises(SandboxError):
        parse_select(sql, open_pivot=True)


def test_a_script_of_several_reading_statements_runs():
    db = connect()
    db.execute("create table t as select 'é;' as a, 2 as b")
    seal(db)
    script = """-- A first look; then more.
        describe t; show tables; summarize t; pragma table_info('t'); explain analyze from t; /* ; */
        select now(), 'é;', count(*) from duckdb_tables();; pivot t on a using sum(b) -- the end"""
    results = [db.execute(statement).fetchall() for statement in parse_script(script)]
    assert (len(results), results[-2][0][1:], results[-1]) == (7, ("é;", 1), [(2,)])


def test_a_select_names_its_tables_and_must_be_repeatable():
    select = parse_select("with own as (from input.Payments) select * from own, edf, range(3); -- done")
    assert select.tables == {"input.payments", "edf"}
    assert not select.sql.strip().endswith(";")
    for sql in ("select random()", "select current_date", "pivot edf on grade"):
        with pytest.raises(SandboxError, match=r"other rows|must list its values"):
            parse_select(sql)


def test_a_sealed_database_reads_only_the_files_that_it_was_given(tmp_path):
    given, other = tmp_path / "[a]*.parquet", tmp_path / "other.parquet"
    db = connect("100MB")
    for path in (given, other):
        db.execute(f"copy (select 7) to '{path}'")
    seal(db, [given])
    assert db.execute(f"from {parquet_scan([given])}").fetchall() == [(7,)]
    for sql in (f"from '{other}'", "set memory_limit = '1TB'", "set enable_external_access = true"):
        with pytest.raises(duckdb.Error):
            db.execute(sql)


def test_an_expression_cannot_read_a_file_through_a_function():
    with pytest.raises(SandboxError, match="json_serialize_plan"):
        parse_expression("json_serialize_plan('describe select * from read_csv(''notes.csv'')')")
    expression = parse_expression("greatest(A, 1) / b + month(date '2024-03-31' + interval 1 month)")
    assert expression.columns == ("a", "b")
    rows = connect().execute(f"select {expression.sql} from (values (6, 3), (6, 0)) as t (a, b)").fetchall()
    assert rows == [(6,), (None,)]
