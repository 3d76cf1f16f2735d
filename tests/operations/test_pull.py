"""Pulling a month from SQLite and from a real PostgreSQL."""

import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime
from decimal import Decimal

import dagster as dg
import pyarrow.parquet as pq
import pytest

from pd_pipeline.assets.graph import build_definitions
from pd_pipeline.engine.projects import open_project
from pd_pipeline.sources import connections

from servers import postgresql
from small_project import add_settings, rows
from support import cli

PASSWORD = "s3cret-Pa55"
MAY = "inbox/portfolio_balances/core_2024-05.parquet"
BALANCES = "select * from balances where as_of_date between :month and :month_end"


def with_source(root, query, feed="portfolio_balances"):
    root.mkdir(exist_ok=True)
    add_settings(root, f"[sources.core]\nfeed = '{feed}'\nconnection_env = 'CORE_DB'\nquery = '''\n{query}\n'''")
    return root


def pull(root, *options, expect=0):
    return cli("pull", root, "--month", "2024-05", *options, expect=expect).output


def inbox_files(root):
    return [path.name for path in root.glob("inbox/*/*")]


@pytest.fixture
def sqlite(tmp_path, monkeypatch):
    monkeypatch.setenv("CORE_DB", f"sqlite:///{tmp_path / 'core.db'}")
    with closing(sqlite3.connect(tmp_path / "core.db", isolation_level=None)) as db:
        db.execute("create table balances (portfolio_id, as_of_date, scheduled, delayed, written_off)")
        db.execute(
            "insert into balances values ('retail', '2024-05-31', 100, 7.5, 0), ('retail', '2024-06-30', 100, 9, 0)"
        )
        yield db


def test_a_month_that_was_pulled_is_kept_unless_the_user_asks(tmp_path, sqlite):
    root = with_source(tmp_path / "p", BALANCES)
    assert f"wrote 1 row to {MAY}" in pull(root)
    sqlite.execute("update balances set delayed = 8")
    assert "--replace" in pull(root)
    assert pq.read_table(root / MAY)["delayed"].to_pylist() == [7.5]
    pull(root, "--replace")
    assert pq.read_table(root / MAY)["delayed"].to_pylist() == [8]


def test_types_that_change_from_batch_to_batch_lose_nothing(tmp_path, sqlite, monkeypatch):
    monkeypatch.setattr(connections, "BATCH_ROWS", 1)
    query = "select null as late, 1 as amount, 7 as id, 9007199254740993 as long union all select 2, 0.25, '007', 0.5"
    assert "today's rows" in pull(root := with_source(tmp_path / "p", query))
    expected = {"late": [None, 2], "amount": [1, 0.25], "id": ["7", "007"], "long": ["9007199254740993", "0.5"]}
    assert pq.read_table(root / MAY).to_pydict() == expected


@pytest.mark.parametrize(
    ("query", "feed", "code", "words"),
    [
        (f"{BALANCES} and false", "delinquency", 2, "may not have the month yet"),
        (f"{BALANCES} and false", "defaults", 0, "no file is written"),
        ("select * from nowhere", "delinquency", 2, "no such table: nowhere"),
        ("select :day", "delinquency", 2, "the query uses :day"),
        ("delete from balances returning *", "delinquency", 2, "readonly"),
    ],
)
def test_an_empty_or_faulty_query_leaves_no_file(tmp_path, sqlite, query, feed, code, words):
    assert words in pull(root := with_source(tmp_path / "p", query, feed), expect=code)
    assert not inbox_files(root)


@pytest.mark.parametrize(
    "url", ["", f"pd:{PASSWORD}@127.0.0.1", f"postgresql://pd:a@{PASSWORD}@127.0.0.1/x", "sqlite:///no.db"]
)
def test_a_faulty_connection_is_named_by_its_variable_and_not_repeated(tmp_path, monkeypatch, url):
    monkeypatch.setenv("CORE_DB", url)
    message = pull(with_source(tmp_path / "p", BALANCES), expect=2)
    assert ("CORE_DB" in message, PASSWORD in message) == (True, False)


def test_a_connection_that_is_pasted_into_the_settings_is_not_repeated(tmp_path):
    add_settings(
        tmp_path, f"[sources.a]\nfeed = 'defaults'\nquery = ''\nconnection_env = 'postgresql://a:{PASSWORD}@b'"
    )
    assert PASSWORD not in pull(tmp_path, expect=2)


def scheduled_run(root, instance):
    definitions = build_definitions(open_project(root))
    moment = datetime(2024, 6, 1, 6, tzinfo=UTC)
    context = dg.build_schedule_context(instance, moment, repository_def=definitions.get_repository_def())
    schedule = definitions.resolve_schedule_def("month_end")
    (request,) = schedule.evaluate_tick(context).run_requests
    job = definitions.resolve_job_def(schedule.job_name)
    return job.execute_in_process(instance=instance, tags=request.tags, raise_on_error=False)


def test_the_schedule_pulls_before_it_runs_and_the_source_is_upstream_of_its_feed(tiny, sqlite):
    definitions, source = build_definitions(open_project(with_source(tiny, BALANCES))), dg.AssetKey(["source", "core"])
    assert definitions.resolve_asset_graph().get(dg.AssetKey(["input", "portfolio_balances"])).parent_keys == {source}
    assert source not in definitions.resolve_job_def("monthly").asset_layer.executable_asset_keys
    assert scheduled_run(tiny, dg.DagsterInstance.from_config(str(tiny / ".store"))).success
    assert rows(tiny, "select delayed from e_mu where month = '2024-05-01'") == [[7.5]]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with postgresql(tmp_path_factory.mktemp("postgres"), PASSWORD) as port:
        yield f"postgresql://pd:{PASSWORD}@127.0.0.1:{port}/postgres"


@pytest.fixture
def postgres(server, monkeypatch):
    monkeypatch.setenv("CORE_DB", server)
    return server


@pytest.mark.slow
def test_decimals_dates_and_ids_come_from_postgresql_exactly(tmp_path, postgres, monkeypatch):
    monkeypatch.setattr(connections, "BATCH_ROWS", 1)
    monkeypatch.setenv("PGTZ", "Europe/Warsaw")
    query = """select '007' as id, 9007199254740993 as long, amount, :month_end::date as day, '100%' as text,
        timestamptz '2024-06-01 00:30+02' as paid, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid as key
        from (values (null), (12345678901234567.8), (0.00125)) as listed (amount)"""
    pull(root := with_source(tmp_path / "p", query))
    found = pq.read_table(root / MAY).to_pydict()
    assert found.pop("amount") == [None, Decimal("12345678901234567.8"), Decimal("0.00125")]
    assert [values[0] for values in found.values()] == [
        *("007", 9007199254740993, date(2024, 5, 31), "100%"),
        *(datetime(2024, 6, 1, 0, 30), "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"),
    ]


@pytest.mark.slow
def test_a_connection_that_drops_half_way_leaves_no_file(tmp_path, postgres):
    query = """select n, case when n = 50000 then pg_terminate_backend(pg_backend_pid()) end as drops
        from generate_series(1, 100000) as n"""
    assert "the connection was lost" in pull(root := with_source(tmp_path / "p", query), expect=1)
    assert not inbox_files(root)


@pytest.mark.slow
def test_an_empty_result_from_postgresql_is_no_month(tmp_path, postgres):
    assert "gives no rows" in pull(root := with_source(tmp_path / "p", "select 1 as n where false"), expect=2)
    assert not inbox_files(root)


@pytest.mark.slow
def test_a_wrong_password_reaches_no_message_and_no_file_of_dagsters(tiny, postgres, monkeypatch, capfd):
    monkeypatch.setenv("CORE_DB", postgres.replace(PASSWORD, f"not-{PASSWORD}"))
    message = pull(with_source(tiny, BALANCES), expect=2)
    assert "password authentication failed" in message
    assert not scheduled_run(tiny, dg.DagsterInstance.from_config(str(tiny / ".store"))).success
    assert "password authentication failed" in cli("status", tiny, expect=1).output
    assert PASSWORD not in message + "".join(capfd.readouterr())
    assert not [path for path in tiny.rglob("*") if path.is_file() and PASSWORD.encode() in path.read_bytes()]
