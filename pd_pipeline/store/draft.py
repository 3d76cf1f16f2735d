"""The next warehouse: a file beside the old one, and a record of what it holds so far."""

import math
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TypeVar

from pd_pipeline.core.atomic import flush
from pd_pipeline.core.database import Connection, literal
from pd_pipeline.core.fingerprint import code_version, fingerprint
from pd_pipeline.core.schema import Table
from pd_pipeline.feeds.records import FeedLoad
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.views import input_parts, rows_of
from pd_pipeline.store.building import Builder, input_tables
from pd_pipeline.store.records import MonthResult, Publication
from pd_pipeline.store.store import Store

# DuckDB 2 writes files that 1.x clients cannot open, unless it is told otherwise.
_STORAGE_VERSION = "v1.0.0"
_Item = TypeVar("_Item")


def stamp(path: Path) -> str:
    """Changes when a client writes to the file; a rename keeps it."""
    return f"{path.stat().st_size}-{path.stat().st_mtime_ns}" if path.exists() else "absent"


def layout(db: Connection) -> str:
    """A hash of what decides the tables' columns. `db` has the input views."""
    return fingerprint(code_version(), input_tables(db))


@dataclass(frozen=True)
class Draft:
    """For each table that the file has, `parts` gives a token per inbox file, or `results` a fingerprint per month.

    The filling methods work a piece at a time, and the draft is whole whenever they yield. After an error it is not.
    """

    store: Store
    path: Path
    layout: str
    parts: dict[str, dict[str, str]] = field(default_factory=dict)
    results: dict[str, dict[date, str]] = field(default_factory=dict)

    def copy_if_useful(
        self, last: Publication, wanted: Mapping[str, Mapping[date, str]], tables: Mapping[str, Sequence[Table]]
    ) -> None:
        """Start from the published file if nobody has touched it and most of its months are still `wanted`."""
        warehouse = self.store.project.warehouse
        stands = [
            wanted.get(stage, {}).get(m) == own for stage, months in last.results.items() for m, own in months.items()
        ]
        if last.layout != self.layout or last.stamp != stamp(warehouse) or 2 * sum(stands) < len(stands):
            return
        shutil.copyfile(warehouse, self.path)
        if last.stamp != stamp(warehouse):
            self.path.unlink()
            return
        flush(self.path)
        self.parts.update(last.parts)
        self.results.update({table.name: last.results[stage] for stage in tables for table in tables[stage]})

    @contextmanager
    def attached(self, db: Connection) -> Iterator[Builder]:
        db.execute("set fsync_mode = 'none'")  # Not after every statement: the file counts only once it is flushed.
        db.execute("set write_buffer_row_group_count = 1")  # Rows are compressed while the processor still has them.
        db.execute(f"attach {literal(str(self.path))} as target (storage_version {literal(_STORAGE_VERSION)})")
        yield Builder(db)
        db.execute("checkpoint target; detach target")
        flush(self.path)

    def fill_inputs(self, builder: Builder, loads: Mapping[str, FeedLoad], size: float = math.inf) -> Iterator[None]:
        for table in input_tables(builder.db):
            feed, load = table.name, loads[table.name]
            before = self.parts.get(feed)
            held = dict((before or {}).items() & input_parts(load).items())
            # Deleted rows leave gaps in the file, so a feed of which no file stands is made anew.
            if before is None or (before and not held):
                builder.create("input", table)
            else:
                builder.drop_files(feed, sorted(before.keys() - held.keys()))
            self.parts[feed] = held
            missing = [part for part in load.parts if part.tokens.keys() - held.keys()]
            for piece in _pieces(missing, lambda part: sum(n for n, _ in part.profile.months.values()), size):
                tokens = {file: token for part in piece for file, token in part.tokens.items()}
                rows = rows_of(self.store.project, FEEDS[feed], piece, load.columns)
                builder.add_input(feed, rows, but_files=sorted(tokens.keys() & held.keys()))
                held.update(tokens)
                yield

    def fill_results(
        self, builder: Builder, table: Table, results: Sequence[MonthResult], keep_others: bool, size: float = math.inf
    ) -> Iterator[None]:
        """Bring a table to these results of its stage."""
        if table.name not in self.results:
            builder.create("main", table)
        before = self.results.get(table.name, {})
        wanted = (before if keep_others else {}) | {result.month: result.fingerprint for result in results}
        held = self.results[table.name] = dict(before.items() & wanted.items())
        builder.drop_months(table, sorted(before.keys() - held.keys()))
        missing = [result for result in results if result.month not in held]
        for piece in _pieces(missing, lambda result: result.rows.get(table.name, 0), size):
            this_release = all(result.basis["code"] == code_version() for result in piece)
            row_count = sum(result.rows.get(table.name, 0) for result in piece)
            builder.add_results(table, self.store.rows(table, piece, this_release), row_count)
            held.update({result.month: result.fingerprint for result in piece})
            yield


def _pieces(items: Sequence[_Item], rows_in: Callable[[_Item], int], size: float) -> Iterator[Sequence[_Item]]:
    """Consecutive items that together first reach `size` rows, and then the rest."""
    start = rows = 0
    for end, item in enumerate(items, 1):
        rows += rows_in(item)
        if rows >= size or end == len(items):
            yield items[start:end]
            start, rows = end, 0
