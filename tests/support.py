"""Ways to run the product in tests: one stage on rows in memory, or the command on a project folder."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
from datetime import date
from functools import cached_property
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from pd_pipeline.core.database import connect, declared_columns, empty_rows, identifier, scalar
from pd_pipeline.core.months import add_months, month_range, parse_month
from pd_pipeline.core.schema import Table
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.engine.stages import STAGES, owner_of, upstream_of
from pd_pipeline.feeds.dating import DATED_FEEDS, LISTS, dated_rows, dating_queries
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.tables.feed import SOURCE_COLUMNS


def months_of(text):
    """ "2024-01" or "2024-01:2024-06" as a list of months."""
    first, _, last = text.partition(":")
    return month_range(parse_month(first), parse_month(last or first))


def as_frame(rows):
    """A frame from a frame, a list of dicts or CSV text."""
    if isinstance(rows, str):
        text = io.StringIO(textwrap.dedent(rows).strip())
        ids = dict.fromkeys(["entity_id", "facility_id", "portfolio_id"], str)
        return pd.read_csv(text, dtype=ids, keep_default_na=False, na_values=[""])
    return pd.DataFrame(rows)


class MemoryHistory:
    """Computes the stages and months that a stage asks for, on the same rows."""

    def __init__(self, settings, feeds, methods=()):
        self.settings, self.feeds, self.methods = settings, feeds, methods
        self.folder = tempfile.TemporaryDirectory()
        self.computed = {}

    @cached_property
    def first_days(self):
        with input_database(self.feeds) as db:
            return [
                (name, scalar(db, f"select min({day}) from input.{name}"))
                for name in self.feeds
                for day in FEEDS[name].dates
                if FEEDS[name].sets_months
            ]

    def first_month(self, stage):
        if upstream := upstream_of(STAGES[stage]):
            return min(map(self.first_month, upstream))
        days = [day for feed, day in self.first_days if day and feed in STAGES[stage].feeds_read]
        return min(days, default=date.max).replace(day=1)

    def approved(self, table):
        return empty_rows(owner_of(table).table(table))

    def earlier(self, table, month, back=None):
        months = month_range(self.first_month(owner_of(table).name), add_months(month, -1))
        return self.table(table, months if back is None else months[max(len(months) - back, 0) :])

    def table(self, table, months):
        stage, first = owner_of(table), self.first_month(owner_of(table).name)
        if not (months := [month for month in months if month >= first]):
            return empty_rows(stage.table(table))
        if self.computed.get(stage.name, date.min) < max(months):
            with input_database(self.feeds) as db:
                stage.run(Workspace(db, self.settings, month_range(first, max(months)), self))
                for own in stage.stored_tables:
                    rows = f"select {declared_columns(own)} from {own.name}"
                    db.execute(f"copy ({rows}) to '{self.folder.name}/{own.name}.parquet'")
            self.computed[stage.name] = max(months)
        wanted = ", ".join(f"date '{month}'" for month in months)
        return f"select * from '{self.folder.name}/{table}.parquet' where month in ({wanted})"


def input_database(feeds):
    """A database over rows that skip the reader and its validation."""
    assert set(feeds) <= set(FEEDS), f"not feeds: {set(feeds) - set(FEEDS)}"
    db = connect()
    db.execute("set threads = 1; create schema input")
    for name, feed in FEEDS.items():
        table = Table(name, "", feed.key, feed.columns + SOURCE_COLUMNS)
        db.execute(f"create table input.{name} as {empty_rows(table)}")
        if name in feeds and len(frame := as_frame(feeds[name])):
            db.register(
                "given", frame.assign(source_file=f"inbox/{name}/test.csv", source_line=range(2, len(frame) + 2))
            )
            for column, kind, *_ in db.execute("describe given").fetchall():
                if column not in table.names:
                    kind = {"VARCHAR": "varchar", "DATE": "date", "TIMESTAMP": "date"}.get(kind.split("_")[0], "double")
                    db.execute(f"alter table input.{name} add column {identifier(column)} {kind}")
            db.execute(f"insert into input.{name} by name from given")
            db.unregister("given")
    db.execute("create view input.statement_versions as from input.statements")
    rows = [dated_rows(feed, f"from input.{feed.name}") for feed in DATED_FEEDS if feed.name in {*feeds, "payments"}]
    listed = {one.feed.name: one.changes(db, f"from input.{one.feed.name}") for one in LISTS}
    for name, rule in dating_queries(rows, listed):
        db.execute(f"create table input.{name} as {rule}")
    return db


def workspace(months, settings="", history=None, **feeds):
    parsed = parse_settings(textwrap.dedent(settings))
    return Workspace(input_database(feeds), parsed, months_of(months), history or MemoryHistory(parsed, feeds))


def compute(stage, months, settings="", history=None, **feeds):
    """Run a stage and return its tables as frames in key order, each checked against its declaration."""
    space = workspace(months, settings, history, **feeds)
    stage.run(space)
    frames = {}
    for table in stage.tables:
        order = ", ".join(map(identifier, table.key))
        wanted = f"list_contains({list(map(str, space.months))}::date[], month)"
        rows = f"select {declared_columns(table)} from {table.name} where {wanted}"
        frame = space.db.execute(f"{rows} order by {order}").df()
        assert not frame.duplicated(list(table.key)).any(), f"{table.name} repeats a key"
        for column in table.columns:
            values, where = frame[column.name].dropna(), f"{table.name}.{column.name}"
            assert not column.required or len(values) == len(frame), f"{where} holds NULL"
            assert column.minimum is None or (values >= column.minimum).all(), f"{where} is too low"
            assert column.maximum is None or (values <= column.maximum).all(), f"{where} is too high"
            assert not column.values or values.isin(column.values).all(), f"{where} holds an undeclared value"
            if column.type == "double":
                wild = space.db.execute(f"select 1 from ({rows}) where not isfinite({identifier(column.name)})")
                assert not wild.fetchall(), f"{where} holds NaN or infinity"
        frames[table.name] = frame
    return frames


def real_data(name):
    """A path among the real data sets; the test is skipped without them."""
    folder = os.environ.get("PD_PIPELINE_DATA")
    if not folder:
        pytest.skip("PD_PIPELINE_DATA does not name the folder of real data sets")
    return Path(folder) / name


def copy_real_project(name, target):
    """Copy a real project, writable, into `target`, which may already hold another."""
    for path in real_data(name).rglob("*"):
        if path.is_file():
            copy = target / path.relative_to(real_data(name))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    return target


def write_project(root, settings="", **feeds):
    """Write pd.toml and, for each feed, `inbox/<feed>/<feed>.csv`."""
    root.mkdir(parents=True, exist_ok=True)
    (root / "pd.toml").write_text(textwrap.dedent(settings))
    for name, rows in feeds.items():
        (root / "inbox" / name).mkdir(parents=True, exist_ok=True)
        as_frame(rows).to_csv(root / "inbox" / name / f"{name}.csv", index=False)
    return root


def cli(*arguments, expect=0):
    """Run the command in this process, which saves its imports, and return click's result."""
    from click.testing import CliRunner

    from pd_pipeline.cli import main

    result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == expect, result.output
    return result


COMMAND = [sys.executable, "-m", "pd_pipeline"]


def cli_process(*arguments, expect=0, **options):
    """Run the command as a process of its own."""
    result = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)
    assert result.returncode == expect, result.stdout + result.stderr
    return result


def query(root, sql, parameters=None):
    """Query a project's warehouse."""
    with duckdb.connect(str(root / "warehouse.duckdb"), read_only=True) as db:
        return db.execute(sql, parameters).df()


def plain(frame):
    """A frame that compares by value, whatever its types and its way to say "missing"."""
    return frame.astype(object).where(frame.notna(), None)
