"""Putting the warehouse in place: permissions, clients that hold it open, refused renames and the user's models."""

import errno
import os
import shutil
from pathlib import Path

import duckdb
import pytest

from pd_pipeline.core import atomic
from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.engine.changes import affected_months
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.publication import last_publication

from servers import sql_client
from small_project import assert_same, contents, plan_of, publish, rows, write_balances
from support import cli

pytestmark = pytest.mark.slow

DELAYED = "select sum(delayed) from e_mu"


def test_working_tables_are_not_published(tiny_reference):
    published = {table.name for stage in STAGES.values() for table in stage.tables}
    assert {name.removeprefix("main.") for name in contents(tiny_reference)} == published


def test_the_warehouse_keeps_its_mode_and_every_rename_is_flushed(tiny, monkeypatch):
    (tiny / "warehouse.duckdb").chmod(0o600)
    write_balances(tiny, "2024-04", delayed=20)
    events, flush, replace = [], atomic.flush, os.replace
    monkeypatch.setattr(atomic, "flush", lambda path: (events.append(path), flush(path)))
    monkeypatch.setattr(os, "replace", lambda old, new: (events.append((Path(old), Path(new))), replace(old, new)))
    publish(tiny)
    assert (tiny / "warehouse.duckdb").stat().st_mode & 0o777 == 0o600
    renames = {place: event for place, event in enumerate(events) if isinstance(event, tuple)}
    assert tiny / "warehouse.duckdb" in [new for _, new in renames.values()]
    assert all((events[place - 1], events[place + 1]) == (old, new.parent) for place, (old, new) in renames.items())


def test_a_refused_rename_is_not_taken_for_a_publication(tiny, monkeypatch):
    def refuse(old, new, replace=os.replace):
        if Path(new) == tiny / "warehouse.duckdb":
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(old, new)

    write_balances(tiny, "2024-04", delayed=20)
    with monkeypatch.context() as patch, pytest.raises(RunError, match="cannot be replaced"):
        patch.setattr(os, "replace", refuse)
        publish(tiny)
    plan = plan_of(tiny)
    assert [month.month for month in affected_months(plan, last_publication(plan.store))] == [4]
    publish(tiny)
    assert rows(tiny, "select count(*) from audit.runs") == [[2]]
    assert rows(tiny, "select count(*) from audit.restatements where table_name = 'e_mu'") == [[1]]


@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_client_and_runs_do_not_disturb_each_other(tiny, read_only):
    with sql_client(tiny, read_only) as ask:
        assert ask(DELAYED) == "[(40.0,)]"
        for delayed in (20, 30):
            write_balances(tiny, "2024-04", delayed)
            publish(tiny)
            assert ask(DELAYED) == "[(40.0,)]"
            if not read_only:
                assert ask("insert into e_mu (portfolio_id) values ('mine')") == "[(1,)]"
            assert rows(tiny, "select count(*), sum(delayed) from e_mu") == [[4, 30 + delayed]]
            assert str(30 + delayed) in cli("sql", tiny, DELAYED).stdout
    publish(tiny)
    assert not (tiny / "warehouse.duckdb").is_symlink()
    assert not (tiny / ".warehouse").exists()
    assert rows(tiny, "select count(*) from e_mu") == [[4]]


def test_what_a_client_wrote_is_gone_after_the_next_run(tiny, tiny_reference):
    with duckdb.connect(tiny / "warehouse.duckdb") as db:
        db.execute("delete from e_mu")
    cli("run", tiny)
    assert_same(contents(tiny), contents(tiny_reference))


def test_the_recipe_for_a_long_lived_process_sees_each_new_warehouse(tiny):
    def connect():
        db = duckdb.connect()
        db.execute(f"attach '{tiny / 'warehouse.duckdb'}' as pd (read_only); use pd")
        return db

    with connect() as held:
        write_balances(tiny, "2024-04", delayed=20)
        publish(tiny)
        with connect() as new:
            assert (held.sql(DELAYED).fetchall(), new.sql(DELAYED).fetchall()) == ([(40,)], [(50,)])


def test_nothing_is_swept_while_another_step_is_at_work(tiny):
    store = plan_of(tiny).store
    with store.in_use(), store.if_idle() as idle:
        assert not idle
    (tiny / ".store/locks/use-of-a-killed-process").touch()
    with store.if_idle() as idle:
        assert idle
    assert not any(path.read_bytes().startswith(b"SQLite") for path in store.locks.folder.iterdir())


def write_models(project, **texts):
    (project / "models").mkdir(exist_ok=True)
    for name, text in texts.items():
        (project / "models" / f"{name}.sql").write_text(text)


def test_models_are_published_in_their_order_and_go_with_their_files(tiny):
    write_models(
        tiny,
        a_total="select sum(delayed) as delayed from custom.late;",
        late="-- What is late.\nselect month, e_mu.delayed from e_mu where exists (from input.portfolio_balances)",
    )
    cli("run", tiny)
    assert rows(tiny, "from custom.a_total") == [[40]]
    assert rows(tiny, "select comment from duckdb_tables() where table_name = 'late'") == [["What is late."]]
    shutil.rmtree(tiny / "models")
    publish(tiny)
    assert not contents(tiny, schemas=("custom",))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("delete from e_mu", "only SELECT"),
        ("select 1; select 2", "one SELECT"),
        ("from read_csv('pd.toml')", "read_csv is not allowed"),
        ("from 'inbox/portfolio_balances/2024-01.csv'", "no published table"),
        ("from e_moo", "Did you mean 'e_mu'"),
        ("select no_such_column from e_mu", "no_such_column"),
        ("from custom.mine", "circle"),
    ],
)
def test_a_faulty_model_is_named_and_the_warehouse_stays(tiny, text, cause):
    before = (tiny / "warehouse.duckdb").read_bytes()
    write_models(tiny, mine=text)
    with pytest.raises(InputError, match=cause) as raised:
        publish(tiny)
    assert "mine" in str(raised.value)
    assert (tiny / "warehouse.duckdb").read_bytes() == before
