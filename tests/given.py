"""Other stages' results as fixture rows, so that one later stage can be run alone."""

import tempfile
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from pd_pipeline.core.database import declared_columns, empty_rows
from pd_pipeline.engine.stages import STAGES, owner_of

from support import as_frame, compute, months_of


class Given:
    """A history that holds these rows. Columns that they leave out are NULL, and other tables are empty."""

    def __init__(self, folder, first, methods, tables):
        self.folder, self.first, self.methods = Path(folder), first, methods
        self.tables = {name: as_frame(rows) for name, rows in tables.items() if len(rows)}

    def table(self, table, months):
        declared = owner_of(table).table(table)
        if table not in self.tables:
            return empty_rows(declared)
        rows = self.tables[table].assign(month=lambda frame: pd.to_datetime(frame.month))
        path = self.folder / f"{table}.parquet"
        duckdb.from_df(rows).write_parquet(str(path))
        padded = f"select {declared_columns(declared)} from (from '{path}' union all by name ({empty_rows(declared)}))"
        return f"from ({padded}) where list_contains({[str(month) for month in months]}::date[], month)"

    def earlier(self, table, month, back=None):
        return empty_rows(owner_of(table).table(table))

    def first_month(self, stage):
        return self.first


def run(stage, months, settings="", feeds=None, methods=("segments", "behaviour", "pca", "edf"), **tables):
    """The stage's tables, from these tables of other stages."""
    with tempfile.TemporaryDirectory() as folder:
        history = Given(folder, min(months_of(months), default=date.max), methods, tables)
        return compute(STAGES[stage], months, settings, history, **(feeds or {}))
